#include "cli/whole_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <iterator>
#include <random>
#include <system_error>

#include "base/decode.hpp"
#include "cli/descriptor.hpp"
#include "cli/user_error.hpp"

namespace eipa::apps {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void refuse(const fs::path& file, int error_number = errno) {
  throw UserError(fmt::format("cannot write {}: {}", file.string(), std::generic_category().message(error_number)));
}

/// Follows links, also to a file that does not exist yet. It stops at a descriptor, as /dev/stdout leads to.
fs::path target_of(const fs::path& file) {
  constexpr int most_links = 40;
  std::error_code missing;
  fs::path target = fs::absolute(file, missing);
  for (int links = 0; links < most_links; ++links) {
    const fs::path folder = fs::canonical(target.parent_path(), missing);
    if (missing) return target;
    target = folder / target.filename();
    if (target.string().starts_with("/proc/") || !fs::is_symlink(target, missing)) return target;
    target = folder / fs::read_symlink(target, missing);
  }
  refuse(file, ELOOP);
}

/// A new file beside the target, which goes unless it has taken the target's place.
struct Draft {
  explicit Draft(const fs::path& target)
      : path(target.parent_path() / fmt::format(".eipa-{:08x}.tmp", std::random_device()())),
        descriptor(open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666)) {}
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft() {
    if (descriptor.is_open()) unlink(path.c_str());
  }

  fs::path path;
  Descriptor descriptor;
};

void write_in_place(const fs::path& file, const Descriptor& stream, std::string_view contents) {
  if (!stream.is_open() || !stream.write_all(contents)) refuse(file);
}

/// One of our own descriptors is shared, since a second opening of its file would have a position of its own.
Descriptor open_stream(const fs::path& target) {
  const bool is_ours = target.parent_path() == fmt::format("/proc/{}/fd", getpid());
  return Descriptor(is_ours ? dup(std::stoi(target.filename()))
                            : open(target.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC));
}

}  // namespace

bool is_stream(const fs::path& file) {
  std::error_code missing;
  return fs::is_other(file, missing) || target_of(file).string().starts_with("/proc/");
}

bool has_contents(const fs::path& file) {
  std::error_code missing;
  return !is_stream(file) && fs::is_regular_file(file, missing) && !fs::is_empty(file, missing);
}

void require_writable(const fs::path& file) {
  std::error_code missing;
  if (fs::is_directory(file, missing)) refuse(file, EISDIR);
  // It is not opened: closing a named pipe would end its reader's input.
  if (access(file.c_str(), W_OK) != 0 && (errno != ENOENT || file.empty() || is_stream(file))) refuse(file);
  if (is_stream(file) || Draft(target_of(file)).descriptor.is_open()) return;
  if (errno != EACCES || !fs::exists(file, missing)) refuse(file);
  throw UserError(fmt::format("cannot write {}: replacing it whole needs leave to write in its folder", file.string()));
}

void require_replaceable(const fs::path& file, std::string_view kind, char opening,
                         std::initializer_list<std::string_view> marks) {
  require_writable(file);
  if (!has_contents(file)) return;
  const auto read = [&](std::size_t count) {
    std::ifstream stream(file, std::ios::binary);
    std::string bytes(count, '\0');
    bytes.resize(stream.read(bytes.data(), std::ssize(bytes)).gcount());
    return text::decode(std::move(bytes));
  };
  constexpr std::size_t head_bytes = 4096;
  const std::string head = read(head_bytes);
  const std::size_t first = head.find_first_not_of(" \t\n");
  const auto has_marks = [&](std::string_view text) {
    return std::ranges::all_of(marks, [&](std::string_view mark) { return text.find(mark) != std::string::npos; });
  };
  if (first != std::string::npos && head[first] == opening && (has_marks(head) || has_marks(read(fs::file_size(file)))))
    return;
  throw UserError(
      fmt::format("cannot write {}: it exists, and is no {}; choose another name, or remove it", file.string(), kind));
}

void write_file(const fs::path& file, std::string_view contents) {
  const fs::path target = target_of(file);
  if (is_stream(file)) return write_in_place(file, open_stream(target), contents);
  const Draft draft(target);
  const int number = draft.descriptor.number();
  if (number < 0) refuse(file);
  if (struct stat old{}; stat(target.c_str(), &old) == 0) {
    // Only some users may give a file away, and only some file systems have modes.
    [[maybe_unused]] const int refused = fchown(number, old.st_uid, old.st_gid);
    fchmod(number, old.st_mode);
  }
  if (!draft.descriptor.write_all(contents) || (fsync(number) != 0 && errno != EINVAL)) refuse(file);
  if (rename(draft.path.c_str(), target.c_str()) == 0) return;
  // A file that is mounted by itself, as in a container, has no name to take over. Nor has another's in /tmp.
  if (errno != EBUSY && errno != EPERM) refuse(file);
  write_in_place(file, Descriptor(open(file.c_str(), O_WRONLY | O_TRUNC | O_CLOEXEC)), contents);
}

}  // namespace eipa::apps
