#pragma once

#include <string>

namespace mzles {

/// Strict TOML, line for line, from what people type: comments go, whatever their encoding, and
/// 1.0D-3, .5, 5. and TRUE are spelt as TOML wants. Throws an InputError that starts with `origin`
/// if brackets or dotted keys are nested deeper than any case needs.
std::string strict_toml(const std::string& text, const std::string& origin);

/// ". It holds a non-breaking space, ..." if the text has a character that looks like another.
std::string note_on_look_alikes(const std::string& text);

}  // namespace mzles
