#include "io/mps/read.hpp"

#include <utility>

#include "base/decode.hpp"
#include "io/mps/bounds.hpp"
#include "io/mps/callbacks.hpp"
#include "io/mps/sections.hpp"
#include "io/mps/terms.hpp"

namespace eipa::mps {
namespace {

/// A fixed-format file reads the same in free format, unless a name holds a blank or is left out, or text follows the
/// last field; and then some line fails. If both formats fail, the one that came further knows the cause.
Contents read_either_format(std::string_view text, Diagnostics& diagnostics) {
  const Diagnostics untouched = diagnostics;
  LineReader free_lines(text, Format::free, diagnostics);
  try {
    return read_sections(free_lines);
  } catch (const ReadError& free_error) {
    diagnostics = untouched;
    LineReader fixed_lines(text, Format::fixed, diagnostics);
    try {
      return read_sections(fixed_lines);
    } catch (const ReadError&) {
      if (fixed_lines.line().number > free_lines.line().number) throw;
      throw ReadError(free_error);
    }
  }
}

void set_names_and_bounds(const Contents& contents, Diagnostics& diagnostics, Problem& problem) {
  problem.start.resize(contents.columns.size());
  problem.variable_names.reserve(contents.columns.size());
  problem.variable_bounds.reserve(contents.columns.size());
  for (Id id = 0; id < contents.columns.size(); ++id) {
    problem.variable_names.push_back(text::to_utf8(contents.column_names[id]));
    problem.variable_bounds.push_back(bounds_of(contents.columns[id], contents.column_names[id], diagnostics));
  }
  for (Id id = 0; id < contents.rows.size(); ++id) {
    if (contents.rows[id].kind == 'N') continue;
    problem.constraint_names.push_back(text::to_utf8(contents.row_names[id]));
    problem.constraint_bounds.push_back(bounds_of(contents.rows[id], contents.row_names[id], diagnostics));
  }
}

}  // namespace

FileProblem read(std::string text, const std::string& file, bool relax_integrality) {
  Diagnostics diagnostics(file);
  Contents contents = read_either_format(text, diagnostics);
  if (const int line = contents.first_integer_line; line > 0) {
    if (!relax_integrality) {
      diagnostics.fail(line,
                       "eipa cannot keep variables integer; the option relax_integrality takes them as continuous");
    }
    diagnostics.notice("integers", line, "integer variables are treated as continuous");
  }
  std::string().swap(text);  // It can take more memory than the problem.
  FileProblem model;
  model.name = text::to_utf8(contents.name);
  model.problem.sense = contents.sense;
  set_names_and_bounds(contents, diagnostics, model.problem);
  attach_callbacks(collect_terms(contents, diagnostics), model.problem);
  model.notices = diagnostics.notices();
  return model;
}

}  // namespace eipa::mps
