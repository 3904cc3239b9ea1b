#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>

namespace eipa::text {
namespace detail {

inline void append_utf8(std::string& text, char32_t code) {
  const auto put = [&](char32_t byte) { text.push_back(static_cast<char>(byte)); };
  if (code < 0x80) {
    put(code);
    return;
  }
  if (code < 0x800) {
    put(0xC0 | (code >> 6));
  } else {
    if (code < 0x10000) {
      put(0xE0 | (code >> 12));
    } else {
      put(0xF0 | (code >> 18));
      put(0x80 | ((code >> 12) & 0x3F));
    }
    put(0x80 | ((code >> 6) & 0x3F));
  }
  put(0x80 | (code & 0x3F));
}

inline std::string from_utf16(std::string_view bytes, bool big_endian) {
  const auto unit = [&](std::size_t at) -> char32_t {
    const char32_t first = static_cast<unsigned char>(bytes[at]);
    const char32_t second = static_cast<unsigned char>(bytes[at + 1]);
    return big_endian ? (first << 8) | second : (second << 8) | first;
  };
  std::string text;
  text.reserve(bytes.size() / 2);
  for (std::size_t at = 0; at + 1 < bytes.size(); at += 2) {
    char32_t code = unit(at);
    if ((code & 0xFC00) == 0xD800 && at + 3 < bytes.size() && (unit(at + 2) & 0xFC00) == 0xDC00) {
      at += 2;
      code = 0x10000 + ((code & 0x3FF) << 10) + (unit(at) & 0x3FF);
    } else if ((code & 0xF800) == 0xD800) {
      code = 0xFFFD;  // Half a surrogate pair.
    }
    append_utf8(text, code);
  }
  return text;
}

inline bool is_utf8(std::string_view bytes) {
  int expected = 0;  // Continuation bytes still to come.
  for (const char letter : bytes) {
    const auto byte = static_cast<unsigned char>(letter);
    if (expected > 0) {
      if ((byte & 0xC0) != 0x80) return false;
      --expected;
    } else if (byte >= 0x80) {
      if (byte < 0xC2 || byte > 0xF4) return false;
      expected = 1 + static_cast<int>(byte >= 0xE0) + static_cast<int>(byte >= 0xF0);
    }
  }
  return expected == 0;
}

inline std::string from_latin1(std::string_view bytes) {
  std::string text;
  text.reserve(bytes.size());
  for (const char letter : bytes) append_utf8(text, static_cast<unsigned char>(letter));
  return text;
}

/// UTF-16 without a mark shows itself by the zero half of each ASCII character.
inline bool mostly_zero(std::string_view bytes, std::size_t parity) {
  const std::size_t units = std::min<std::size_t>(bytes.size() / 2, 512);
  std::size_t zeros = 0;
  for (std::size_t unit = 0; unit < units; ++unit) {
    if (bytes[2 * unit + parity] == 0 && bytes[2 * unit + 1 - parity] != 0) ++zeros;
  }
  return 2 * zeros > units;
}

inline void unify_line_ends(std::string& text) {
  if (text.find('\r') == std::string::npos) return;
  std::size_t length = 0;
  bool after_return = false;
  for (const char letter : text) {
    if (letter != '\n' || !after_return) text[length++] = letter == '\r' ? '\n' : letter;
    after_return = letter == '\r';
  }
  text.resize(length);
}

/// A converter that keeps the old mark and adds its own leaves two.
inline void drop_byte_order_marks(std::string& text) {
  constexpr std::string_view mark = "\xEF\xBB\xBF";
  std::size_t length = 0;
  while (std::string_view(text).substr(length).starts_with(mark)) length += mark.size();
  text.erase(0, length);
}

}  // namespace detail

/// A text file's bytes as UTF-8 with \n line ends and no byte-order mark. The bytes may be UTF-8, UTF-16 in either
/// byte order, with or without a mark, or Latin-1, and lines may end in LF, CRLF or CR.
inline std::string decode(std::string bytes) {
  const std::string_view view = bytes;
  if (view.starts_with("\xFF\xFE") || view.starts_with("\xFE\xFF")) {
    bytes = detail::from_utf16(view.substr(2), view.front() == '\xFE');
  } else if (detail::mostly_zero(view, 0) || detail::mostly_zero(view, 1)) {
    bytes = detail::from_utf16(view, detail::mostly_zero(view, 0));
  } else {
    detail::drop_byte_order_marks(bytes);
    if (!detail::is_utf8(bytes)) bytes = detail::from_latin1(bytes);
  }
  detail::drop_byte_order_marks(bytes);
  detail::unify_line_ends(bytes);
  return bytes;
}

}  // namespace eipa::text
