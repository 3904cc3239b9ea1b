#pragma once

#include <sys/stat.h>
#include <unistd.h>

#include <chrono>
#include <thread>

#include "apps/program_test.hpp"
#include "cli/csv.hpp"

namespace eipa::test {

/// The rest of the line of /proc/ID/status that has this key, or "" if the process is gone.
inline std::string process_field(const std::string& id, const std::string& key) {
  std::ifstream status("/proc/" + id + "/status");
  for (std::string line; std::getline(status, line);) {
    if (line.starts_with(key + ":\t")) return line.substr(key.size() + 2);
  }
  return "";
}

inline void pause_briefly() { std::this_thread::sleep_for(std::chrono::milliseconds(2)); }

inline pid_t wait_for_child_of(const ChildProcess& batch) {
  for (;; pause_briefly()) {
    for (const std::filesystem::directory_entry& entry : std::filesystem::directory_iterator("/proc")) {
      const std::string id = entry.path().filename();
      if (process_field(id, "PPid") == std::to_string(batch.id())) return std::stoi(id);
    }
  }
}

inline bool comes_to_an_end(pid_t id) {
  for (int look = 0; look < 10'000; ++look, pause_briefly()) {
    const std::string state = process_field(std::to_string(id), "State");
    if (state.empty() || state.starts_with('Z')) return true;
  }
  return false;
}

class Batch : public FolderTest {
 protected:
  std::string problem(std::string_view name) const {
    std::filesystem::remove(path(name));
    return write(name, read_file(oscillator));
  }
  /// A file whose reader waits for ever.
  std::string hanging_problem(std::string_view name) const {
    EXPECT_EQ(mkfifo(path(name).c_str(), S_IRUSR | S_IWUSR), 0);
    return path(name);
  }

  std::string out() const { return path("out.csv"); }
  std::vector<std::string> command(std::vector<std::string> arguments) const {
    arguments.insert(arguments.begin(), {"batch", "--out", out()});
    return arguments;
  }
  Outcome run(std::vector<std::string> arguments) const { return run_eipa(command(std::move(arguments))); }

  std::vector<std::string> column(std::string_view name) const {
    const apps::CsvTable table = apps::read_csv(out());
    std::vector<std::string> cells;
    for (const auto& row : table.rows) cells.push_back(row[table.column(name)]);
    return cells;
  }
};

}  // namespace eipa::test
