#include "program.hpp"

#include "output.hpp"
#include "text.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <stdexcept>

double Arguments::number(const std::string &name) const {
  if (const auto value = parse<double>(text(name))) return *value;
  throw std::runtime_error(name + " needs a number, not '" + text(name) + "'");
}

double Arguments::positive(const std::string &name) const {
  if (number(name) > 0) return number(name);
  throw std::runtime_error(name + " needs a number above zero, not '" + text(name) + "'");
}

int Arguments::integer(const std::string &name, int lowest, int highest) const {
  const auto value = parse<int>(text(name));
  if (value && lowest <= *value && *value <= highest) return *value;
  throw std::runtime_error(name + " needs a whole number from " + std::to_string(lowest) + " to " +
                           std::to_string(highest) + ", not '" + text(name) + "'");
}

namespace {

bool is_option(const std::string &word) { return word.rfind("--", 0) == 0; }

Arguments arguments_of(const std::vector<std::string> &words,
                       const std::vector<Parameter> &parameters) {
  std::map<std::string, std::string> values;
  for (const Parameter &parameter : parameters) values[parameter.name] = parameter.fallback;
  std::string positional = is_option(parameters[0].name) ? "" : parameters[0].name;
  for (std::size_t k = 0; k < words.size(); ++k) {
    const std::string &word = words[k];
    if (is_option(word) && values.count(word)) {
      if (++k == words.size() || words[k].empty())
        throw std::runtime_error(word + " needs a value");
      if (word == "--vtk") vtk_format(words[k]); // a bad name fails before the solver has run
      values[word] = words[k];
    } else if (!is_option(word) && !positional.empty()) {
      values[positional] = word;
      positional.clear();
    } else {
      throw std::runtime_error("unexpected argument '" + word + "'; see --help");
    }
  }
  if (!positional.empty())
    throw std::runtime_error("missing " + positional + ": " + parameters[0].help);
  return Arguments(values);
}

} // namespace

int run(int argc, char **argv, const std::string &purpose, const std::vector<Parameter> &parameters,
        void (*solver)(const Arguments &)) {
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (std::any_of(words.begin(), words.end(), [](auto &w) { return w == "--help" || w == "-h"; })) {
    std::printf("%s\n\n", purpose.c_str());
    for (const auto &[name, fallback, help] : parameters)
      std::printf("  %-13s %s%s\n", name.c_str(), help.c_str(),
                  fallback.empty() ? "" : (" (" + fallback + ")").c_str());
    return 0;
  }
  try {
    solver(arguments_of(words, parameters));
    return 0;
  } catch (const std::bad_alloc &) {
    std::fprintf(stderr, "error: out of memory; the matrix is dense, so use fewer elements\n");
  } catch (const std::exception &error) {
    std::fprintf(stderr, "error: %s\n", error.what());
  }
  return 1;
}

std::vector<Parameter> Convergence::with(std::vector<Parameter> parameters) {
  parameters.push_back({"--levels", "1", "solve on this many levels, up to --level"});
  parameters.push_back({"--max-error", "", "fail if the last error is larger"});
  parameters.push_back(
      {"--rate", "", "fail unless the last rate of convergence is within 15% of this"});
  return parameters;
}

Convergence::Convergence(const Arguments &arguments, int finest_level)
    : first_level(finest_level + 1 - arguments.integer("--levels", 1, finest_level + 1)),
      last_level(finest_level) {
  if (arguments.has("--max-error")) max_error_ = arguments.number("--max-error");
  if (arguments.has("--rate")) expected_rate_ = arguments.number("--rate");
}

void Convergence::add(double error) {
  std::printf("   error %.2e", error);
  if (error_) {
    rate_ = std::log2(*error_ / error);
    std::printf("   rate %.2f", *rate_);
  }
  error_ = error;
  std::printf("\n");
  std::fflush(stdout);
}

void Convergence::check() const {
  if (max_error_ && !error_) throw std::runtime_error("--max-error needs a known solution");
  if (expected_rate_ && !rate_) throw std::runtime_error("--rate needs the errors of two --levels");
  // Written so that NaN fails.
  if (max_error_ && !(*error_ <= *max_error_))
    throw std::runtime_error("the error exceeds --max-error");
  if (expected_rate_ && !(std::abs(*rate_ / *expected_rate_ - 1) <= 0.15))
    throw std::runtime_error("the rate of convergence is not within 15% of --rate");
}
