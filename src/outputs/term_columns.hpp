// The columns that a case's terms declare.
#pragma once

#include "src/outputs/declaration.hpp"

namespace mzles::outputs {

struct TermColumns {
  static constexpr std::string_view name = "term-columns";

  static OutputDeclaration declaration(const OutputSetting& setting) {
    OutputDeclaration declared;
    for (const TermSettings& term : setting.terms) {
      for (const TermColumn& column : term.declared->columns) {
        declared.columns.push_back({column.name, [column, first = term.first](const Sample& at) {
                                      return column.value(
                                          at, std::span(at.state.term_numbers).subspan(first));
                                    }});
      }
    }
    return declared;
  }
};

}  // namespace mzles::outputs
