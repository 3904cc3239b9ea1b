#pragma once

/// Marks the symbols that the shared libraries export. Everything else is hidden.
#define EIPA_EXPORT __attribute__((visibility("default")))
