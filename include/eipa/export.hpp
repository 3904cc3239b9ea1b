#pragma once

/// Marks the symbols that the shared libraries export. Everything else is hidden.
#if defined(__GNUC__)
#define EIPA_EXPORT __attribute__((visibility("default")))
#else
#define EIPA_EXPORT
#endif
