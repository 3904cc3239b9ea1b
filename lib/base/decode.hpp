#pragma once

#include <utf8.h>

#include <cstddef>
#include <iterator>
#include <string>
#include <string_view>
#include <utility>

/// Every grammar that we read is ASCII, so a reader takes other bytes as they come, and one of them cannot change
/// another line. Only a name or a message is made UTF-8, where it leaves the reader.
namespace eipa::text {

/// CRLF and CR become LF.
inline std::string with_plain_line_ends(std::string text) {
  if (text.find('\r') == std::string::npos) return text;
  std::size_t length = 0;
  bool after_return = false;
  for (const char letter : text) {
    if (letter != '\n' || !after_return) text[length++] = letter == '\r' ? '\n' : letter;
    after_return = letter == '\r';
  }
  text.resize(length);
  return text;
}

/// Bytes that are no UTF-16 come back as they are, for the reader to refuse.
inline std::string from_utf16(std::string bytes, bool big_endian) {
  std::u16string units(bytes.size() / 2, 0);
  const auto byte = [&](std::size_t at) { return static_cast<unsigned char>(bytes[big_endian ? at : at ^ 1]); };
  for (std::size_t k = 0; k < units.size(); ++k) units[k] = static_cast<char16_t>(256 * byte(2 * k) + byte(2 * k + 1));
  try {
    return utf8::utf16to8(units);
  } catch (const utf8::exception&) {
    return bytes;
  }
}

/// A text file's bytes with \n line ends and no byte-order mark. UTF-16, which begins with its mark or with the two
/// bytes of an ASCII character, becomes UTF-8. All other bytes stay as they are.
inline std::string decode(std::string bytes) {
  if (bytes.size() >= 2) {
    const bool big_endian = bytes.starts_with("\xFE\xFF") || bytes[0] == '\0';
    const bool little_endian = bytes.starts_with("\xFF\xFE") || bytes[1] == '\0';
    if (big_endian != little_endian) bytes = from_utf16(std::move(bytes), big_endian);
  }
  std::size_t start = 0;  // A converter that keeps the old mark and adds its own leaves two.
  while (utf8::starts_with_bom(std::string_view(bytes).substr(start))) start += std::size(utf8::bom);
  bytes.erase(0, start);
  return with_plain_line_ends(std::move(bytes));
}

/// Valid UTF-8, in which each byte that was not has become its letter of Latin-1. To replace such bytes would give two
/// names one spelling, and detectors such as uchardet and ICU's misjudge text as short as a name or a list.
inline std::string to_utf8(std::string_view bytes) {
  std::string text;
  for (std::size_t at = 0; (at = utf8::find_invalid(bytes)) != std::string_view::npos; bytes.remove_prefix(at + 1)) {
    text += bytes.substr(0, at);
    utf8::append(static_cast<unsigned char>(bytes[at]), std::back_inserter(text));
  }
  text += bytes;
  return text;
}

}  // namespace eipa::text
