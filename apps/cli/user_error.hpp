#pragma once

#include <stdexcept>

namespace eipa::apps {

/// Something for the user to put right: a bad argument, or a file that cannot be read or written.
class UserError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace eipa::apps
