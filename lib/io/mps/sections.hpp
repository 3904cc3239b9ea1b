#pragma once

#include "io/mps/contents.hpp"
#include "io/mps/lines.hpp"

namespace eipa::mps {

/// Reads every line up to ENDATA. After a ReadError, `lines` stays at the line where reading stopped.
Contents read_sections(LineReader& lines);

}  // namespace eipa::mps
