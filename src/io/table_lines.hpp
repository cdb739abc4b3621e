// The cells of one line of a table.
#pragma once

#include <string>
#include <vector>

namespace mzles {

using Cells = std::vector<std::string>;

/// With blanks and minus signs for their typographic kinds.
std::string in_plain_type(std::string text);

/// Without its comment. A spreadsheet's error and a per cent sign are none.
std::string without_comment(const std::string& line);

/// One row, or one for each pair of brackets. A blank line or a ruled one has none.
std::vector<Cells> rows_in(const std::string& content);

/// The ways in which a heading may name columns, the likeliest first.
std::vector<Cells> namings_in(std::string heading);

bool starts_like_a_number(const std::string& cell);

}  // namespace mzles
