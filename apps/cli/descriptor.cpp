#include "cli/descriptor.hpp"

#include <unistd.h>

#include <array>
#include <cerrno>

namespace eipa::apps {

Descriptor::~Descriptor() {
  if (is_open()) close(number_);
}

bool Descriptor::read_into(std::string& bytes) const {
  std::array<char, 1 << 14> buffer{};
  while (true) {
    const ssize_t count = read(number_, buffer.data(), buffer.size());
    if (count == 0) return true;
    if (count < 0 && errno != EINTR) return false;
    if (count > 0) bytes.append(buffer.data(), static_cast<std::size_t>(count));
  }
}

bool Descriptor::write_all(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t count = write(number_, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) return false;
    if (count > 0) bytes.remove_prefix(static_cast<std::size_t>(count));
  }
  return true;
}

}  // namespace eipa::apps
