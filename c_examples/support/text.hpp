// Text as editors and exporters save it, whatever the locale of this process.
#pragma once

#include <locale>
#include <optional>
#include <sstream>
#include <string>
#include <vector>

// The lines of ASCII, UTF-8, UTF-16 or UTF-32 text with any kind of line end. Byte-order marks
// are dropped, and no-break spaces and minus signs become ASCII; other characters are only
// expected in names and comments.
std::vector<std::string> lines_of(const std::string &bytes);

// Nothing unless the whole word is one finite number.
template <class Number> std::optional<Number> parse(const std::string &word) {
  std::istringstream stream(word);
  stream.imbue(std::locale::classic());
  Number number;
  if (stream >> number && stream.eof()) return number;
  return std::nullopt;
}
