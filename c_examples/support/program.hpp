// What every solver's main function needs: arguments, and a check of the answer.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

struct Parameter {
  std::string name;     // "--tolerance", or without dashes for the one positional argument
  std::string fallback; // empty: none
  std::string help;
};

class Arguments {
public:
  explicit Arguments(std::map<std::string, std::string> values) : values_(std::move(values)) {}
  bool has(const std::string &name) const { return !text(name).empty(); }
  const std::string &text(const std::string &name) const { return values_.at(name); }
  double number(const std::string &name) const;
  double positive(const std::string &name) const;
  int integer(const std::string &name, int lowest, int highest) const;

private:
  std::map<std::string, std::string> values_;
};

// Reads the command line and calls `solver`. An exception becomes a message and exit status 1.
int run(int argc, char **argv, const std::string &purpose, const std::vector<Parameter> &parameters,
        void (*solver)(const Arguments &));

// The errors on meshes that are each twice as fine as the one before.
class Convergence {
public:
  // `parameters` and --levels, --max-error and --rate.
  static std::vector<Parameter> with(std::vector<Parameter> parameters);

  Convergence(const Arguments &arguments, int finest_level);
  int first_level, last_level;

  // Prints the error and the observed rate, and ends the line.
  void add(double error);
  // Throws if the last error or rate is not what the command line demands.
  void check() const;

private:
  std::optional<double> max_error_, expected_rate_, error_, rate_;
};
