#pragma once

#include <string>
#include <string_view>
#include <utility>

namespace eipa::apps {

/// Owns a file descriptor.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();

  [[nodiscard]] int number() const { return number_; }
  [[nodiscard]] bool is_open() const { return number_ >= 0; }

  /// Appends what can be read to `bytes`. Returns true at the end of the file, and false with errno set otherwise.
  [[nodiscard]] bool read_into(std::string& bytes) const;
  /// Returns false with errno set if some bytes were not written.
  [[nodiscard]] bool write_all(std::string_view bytes) const;

 private:
  int number_;
};

}  // namespace eipa::apps
