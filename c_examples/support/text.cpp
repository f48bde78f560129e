#include "text.hpp"

#include <cstdint>

namespace {

// The character at a byte offset, in an encoding of `width` bytes.
std::uint32_t unit_at(const std::string &bytes, std::size_t at, std::size_t width,
                      bool big_endian) {
  std::uint32_t unit = 0;
  for (std::size_t k = 0; k < width; ++k)
    unit = unit << 8 | static_cast<unsigned char>(bytes[at + (big_endian ? k : width - 1 - k)]);
  return unit;
}

// Wide text is known by its first character: a byte-order mark, or ASCII padded with zeros.
std::string narrowed(const std::string &bytes) {
  for (const std::size_t width : {4, 2})
    for (const bool big_endian : {false, true}) {
      const std::uint32_t first = bytes.size() < width ? 0 : unit_at(bytes, 0, width, big_endian);
      if (first != 0xFEFF && (first == 0 || first > 0x7F)) continue;
      std::string text;
      for (std::size_t at = 0; at + width <= bytes.size(); at += width) {
        const std::uint32_t c = unit_at(bytes, at, width, big_endian);
        if (c == 0xFEFF) continue;
        text += c <= 0x7F ? char(c) : c == 0xA0 ? ' ' : c == 0x2212 ? '-' : '?';
      }
      return text;
    }
  return bytes;
}

std::string replaced(const std::string &text, const std::string &from, const std::string &to) {
  std::string result;
  std::size_t start = 0;
  for (std::size_t at; (at = text.find(from, start)) != text.npos; start = at + from.size())
    result.append(text, start, at - start).append(to);
  return result.append(text, start);
}

} // namespace

std::vector<std::string> lines_of(const std::string &bytes) {
  const char *const replacements[][2] = {
      {"\xEF\xBB\xBF", ""},  // byte-order mark, also in the middle of joined files
      {"\xC2\xA0", " "},     // no-break space
      {"\xE2\x88\x92", "-"}, // minus sign
      {"\x1A", ""},          // DOS end of file
      {"\r\r\n", "\n"},      // Windows line end, converted twice
      {"\r\n", "\n"},        {"\r", "\n"}};
  std::string text = narrowed(bytes);
  for (const auto &[from, to] : replacements) text = replaced(text, from, to);

  std::vector<std::string> lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) lines.push_back(line);
  return lines;
}
