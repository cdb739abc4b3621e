// From a TOML file and --set overrides to a Case, with errors that say where.
#include <spdlog/fmt/fmt.h>
#include <toml++/toml.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <sstream>

#include "src/case/flow.hpp"
#include "src/case/key_table.hpp"
#include "src/case/keys.hpp"
#include "src/case/scheme_declaration.hpp"
#include "src/case/toml_text.hpp"
#include "src/io/text.hpp"

namespace mzles {
namespace {

/// A long list is quoted by its start.
std::string abridged(const std::string& text) {
  constexpr int most_entries = 6;
  std::size_t end = 0;
  for (int entry = 0; entry < most_entries && end != std::string::npos; ++entry) {
    end = text.find(',', end + 1);
  }
  std::string kept = text.substr(0, end) + (end != std::string::npos ? ", ..." : "");
  std::erase(kept, '\n');
  return kept;
}

[[noreturn]] void refuse(std::string_view key, const toml::node& node, std::string_view wanted) {
  std::ostringstream shown;
  node.visit([&](const auto& value) { shown << value; });
  throw KeyError(key, fmt::format("must be {}, not {}", wanted, abridged(shown.str())));
}

void read_value(std::string_view key, const toml::node& node, std::string& value) {
  if (!node.is_string()) {
    refuse(key, node, "text in quotes");
  }
  value = node.as_string()->get();
}

void read_value(std::string_view key, const toml::node& node, std::filesystem::path& value) {
  if (node.is_array() && key == "initial.path") {
    throw KeyError(key,
                   "takes one file; for a file for each component, call the key initial.paths");
  }
  std::string text;
  read_value(key, node, text);
  value = text;
}

void read_value(std::string_view key, const toml::node& node, double& value) {
  const auto number =
      node.is_string() ? parse_quantity(node.as_string()->get()) : node.value<double>();
  if (!number) {
    refuse(key, node, R"(a number, or text like "4pi/3" or "1/1600")");
  }
  value = *number;
}

/// The closure's rules say which type and which word it may be.
void read_value(std::string_view key, const toml::node& node, ValueOrWord& either) {
  if (node.is_string() && !parse_quantity(node.as_string()->get())) {
    either.value = node.as_string()->get();
  } else if (node.is_boolean()) {
    either.value = node.as_boolean()->get();
  } else if (node.is_string() || node.is_number()) {
    read_value(key, node, either.value.emplace<double>());
  } else {
    refuse(key, node, "a single value");
  }
}

void read_value(std::string_view key, const toml::node& node, std::int64_t& value) {
  const auto number = node.is_number() ? node.value<std::int64_t>() : std::nullopt;
  if (!number) {
    // TOML has no integers beyond 64 bits, so one comes as text or as a real number.
    const auto size =
        node.is_string() ? parse_quantity(node.as_string()->get()) : node.value<double>();
    if (std::abs(size.value_or(0)) >= 0x1p63) {
      throw KeyError(key, "is too large; use a whole number below 2^63");
    }
    refuse(key, node, "a whole number");
  }
  value = *number;
}

void read_value(std::string_view key, const toml::node& node, bool& value) {
  if (!node.is_boolean()) {
    refuse(key, node, "true or false");
  }
  value = node.as_boolean()->get();
}

template <class T>
void read_value(std::string_view key, const toml::node& node, std::vector<T>& values) {
  if (!node.is_array()) {
    read_value(key, node, values.emplace_back());
    return;
  }
  for (const toml::node& entry : *node.as_array()) {
    read_value(key, entry, values.emplace_back());
  }
}

template <class T>
void read_value(std::string_view key, const toml::node& node, std::optional<T>& value) {
  read_value(key, node, value.emplace());
}

template <class T>
constexpr bool is_list = false;
template <class T>
constexpr bool is_list<std::vector<T>> = true;

bool takes_list(std::string_view wanted) {
  static const std::vector<std::string> lists = [] {
    std::vector<std::string> keys;
    const Case blank;
    for_each_key(blank, [&]<class T>(const T& /*value*/, const Key& key) {
      if (is_list<T>) {
        keys.emplace_back(key.name);
      }
    });
    return keys;
  }();
  return std::ranges::count(lists, wanted) > 0;
}

/// A value as the shell leaves it: TOML, a list without brackets or quotes, or bare text.
toml::table parse_override(const std::string& text, bool wants_list) {
  try {
    toml::table table = toml::parse(strict_toml("value = " + text, "--set"));
    // A # in a bare name is no comment.
    if (table.size() == 1 &&
        (table.at("value").is_string() || text.find('#') == std::string::npos)) {
      return table;
    }
  } catch (const toml::parse_error&) {  // NOLINT(bugprone-empty-catch): it is one of the others
  }
  if (!wants_list) {
    return toml::table{{"value", text}};
  }
  const bool has_brackets = text.starts_with('[') && text.ends_with(']');
  std::istringstream entries(has_brackets ? text.substr(1, text.size() - 2) : text);
  toml::array list;
  for (std::string entry; std::getline(entries, entry, ',');) {
    parse_override(entry, false).at("value").visit([&](const auto& node) { list.push_back(node); });
  }
  return toml::table{{"value", list}};
}

class CaseReader {
 public:
  CaseReader(const std::string& text, std::filesystem::path file) : file_(std::move(file)) {
    toml::table document;
    const std::string strict = strict_toml(text, file_.string());
    try {
      document = toml::parse(strict);
    } catch (const toml::parse_error& error) {
      refuse_toml(strict, error);
    }
    take_version(document);
    for (const auto& [section, node] : document) {
      take_section(lower_case(std::string(section.str())), node);
    }
  }

  void set(const std::string& assignment) {
    const std::string origin =
        fmt::format("{} with --set {}", file_.string(), abridged(assignment));
    const std::size_t equals = assignment.find('=');
    if (equals == std::string::npos) {
      faults_.push_back(origin + ": write it as KEY=VALUE, such as flow.viscosity=0.01");
      return;
    }
    const std::string key = lower_case(assignment.substr(0, equals));
    const std::string value = assignment.substr(equals + 1);
    if (!is_known(key, origin)) {
      return;
    }
    entries_.erase(key);
    if (value.empty()) {
      removed_.push_back(key);
      return;
    }
    for (const std::string_view rival : rivals_of(key_named(key))) {
      if (!is_override(rival)) {
        entries_.erase(std::string(rival));
      }
    }
    entries_[key] = {std::make_shared<toml::table>(parse_override(value, takes_list(key))), origin,
                     true};
  }

  Case read() {
    drop_dependents();
    Case spec;
    std::vector<std::string> unread;
    for_each_key(spec, [&](auto& value, const Key& declared) {
      const std::string_view key = declared.name;
      try {
        if (const auto entry = entries_.find(key); entry != entries_.end()) {
          read_value(key, entry->second.holder->at("value"), value);
        } else if (declared.is_required && declared.starts[0].empty()) {
          throw KeyError(key, fmt::format("is missing; add it under [{}]", section_of(key)));
        }
      } catch (const KeyError& fault) {
        unread.push_back(fault.key());
        note(fault);
      }
    });
    read_parameters(spec.closure);
    if (spec.initial.path && !spec.initial.path->empty()) {
      spec.initial.path = anchored("initial.path", *spec.initial.path);
    }
    if (spec.scalar.path && !spec.scalar.path->empty()) {
      spec.scalar.path = anchored("scalar.path", *spec.scalar.path);
    }
    for (std::filesystem::path& path : spec.initial.paths) {
      path = path.empty() ? path : anchored("initial.paths", path);
    }
    if (const FlowDeclaration* flow = find_flow(lower_case(spec.flow.type));
        flow != nullptr && !entries_.contains("time.scheme") && !spec.time.tolerance) {
      spec.time.scheme = flow->scheme;
    }
    drop_outdated_choices(spec.closure);
    drop_outdated_step(spec.time);
    for (const KeyError& fault : complete(spec, unread)) {
      note(fault);
    }
    if (!faults_.empty()) {
      throw InputError(fmt::format("{}", fmt::join(faults_, "\n")));
    }
    spec.loaded = {spec.time.tolerance, spec.closure.update};
    return spec;
  }

 private:
  void read_parameters(Case::Closure& closure) {
    for (const auto& [key, entry] : entries_) {
      try {
        if (key.starts_with(parameter_prefix)) {
          read_value(key, entry.holder->at("value"),
                     closure.parameters[key.substr(parameter_prefix.size())]);
        }
      } catch (const KeyError& fault) {
        note(fault);
      }
    }
  }

  /// The parser decodes ahead, so it may place a byte that is not UTF-8 some lines too early.
  [[noreturn]] void refuse_toml(const std::string& text, const toml::parse_error& error) const {
    std::istringstream lines(text);
    toml::source_index number = 1;
    for (std::string line; std::getline(lines, line); ++number) {
      const std::string note = note_on_look_alikes(line);
      if (!note.empty() && (number == error.source().begin.line || !is_utf8(line))) {
        throw InputError(
            fmt::format("{}:{}: this line is not valid TOML{}", file_.string(), number, note));
      }
    }
    throw InputError(
        fmt::format("{}: this is not valid TOML: {}", place(error.source()), error.description()));
  }

  /// Removing the scalar or a term's key also removes those that went along with it. A type that an
  /// override has chosen stays, and then asks for what it needs.
  void drop_dependents() {
    if (std::ranges::count(removed_, "scalar.diffusivity") > 0 &&
        !entries_.contains("scalar.diffusivity")) {
      std::erase_if(entries_, [](const auto& entry) { return entry.first.starts_with("scalar."); });
    }
    const auto is_given = [&](std::string_view key) { return entries_.contains(key); };
    for (const TermDeclaration& term : declared_terms()) {
      for (const TermKey& own : term.keys) {
        if (std::ranges::find_first_of(removed_, own.needs) != removed_.end() &&
            std::ranges::none_of(own.needs, is_given) &&
            (own.key.choices[0].empty() || !is_override(own.key.name))) {
          entries_.erase(std::string(own.key.name));
        }
      }
    }
  }

  bool is_override(std::string_view key) const {
    const auto entry = entries_.find(key);
    return entry != entries_.end() && entry->second.is_override;
  }

  /// The file made these choices for its own closure. An override may bring one that has no choice
  /// of update, a force that need not bear being split off or rounded, or one that lacks the file's
  /// additions for a channel.
  void drop_outdated_choices(Case::Closure& closure) const {
    const auto chosen =
        std::ranges::find(declared_closures(), lower_case(closure.type), &ClosureDeclaration::name);
    if (chosen == declared_closures().end() || !is_override("closure.type")) {
      return;
    }
    if ((chosen->has_memory || chosen->calls_host) && !is_override("closure.update")) {
      closure.update.reset();
    }
    if (chosen->calls_host && !is_override("closure.precision")) {
      closure.precision.reset();
    }
    for (const ClosureKey& key : all_closure_keys()) {
      const std::string name(key.name);
      if (key.is_for_channel_alone && !is_override("closure." + name) &&
          std::ranges::count(chosen->keys, key.name, &ClosureKey::name) == 0) {
        closure.others.erase(name);
      }
    }
  }

  /// Of a tolerance and a scheme that cannot have one, an override replaces the file's.
  void drop_outdated_step(Case::Time& time) const {
    if (time.tolerance && !estimates_error(lower_case(time.scheme)) &&
        is_override("time.tolerance") != is_override("time.scheme")) {
      if (is_override("time.scheme")) {
        time.tolerance.reset();
      } else {
        time.scheme = Case::Time{}.scheme;
      }
    }
  }

  struct Entry {
    std::shared_ptr<const toml::table> holder;  // of one node, "value"
    std::string origin;
    bool is_override = false;
  };

  static std::string_view section_of(std::string_view key) { return key.substr(0, key.find('.')); }

  void note(const KeyError& fault) {
    const auto entry = entries_.find(fault.key());
    faults_.push_back(fmt::format("{}: {}{}",
                                  entry != entries_.end() ? entry->second.origin : file_.string(),
                                  fault.what(), note_on_look_alikes(fault.what())));
  }

  std::string place(const toml::source_region& source) const {
    return fmt::format("{}:{}", file_.string(), source.begin.line);
  }

  void take_version(toml::table& document) const {
    const toml::node* version = document.get("format_version");
    if (version != nullptr && version->value<int>() != case_format_version) {
      throw InputError(fmt::format("{}: this mzles reads format_version {}; update mzles",
                                   place(version->source()), case_format_version));
    }
    document.erase("format_version");
  }

  void take_section(const std::string& section, const toml::node& node) {
    const toml::table* table = node.as_table();
    if (table == nullptr || (table->empty() && keys_in(section).empty())) {
      faults_.push_back(fmt::format("{}: {} is not a section; keys go under headings like [flow]",
                                    place(node.source()), section));
      return;
    }
    for (const auto& [name, value] : *table) {
      const std::string key = lower_case(fmt::format("{}.{}", section, name.str()));
      if (key + '.' == parameter_prefix && value.is_table()) {
        for (const auto& [own_name, number] : *value.as_table()) {
          take_entry(lower_case(fmt::format("{}.{}", key, own_name.str())), number);
        }
      } else {
        take_entry(key, value);
      }
    }
  }

  void take_entry(const std::string& key, const toml::node& value) {
    const std::string origin = place(value.source());
    if (entries_.contains(key)) {
      faults_.push_back(
          fmt::format("{}: {} is also given at {}; keep one", origin, key, entries_[key].origin));
    } else if (is_known(key, origin)) {
      value.visit([&](const auto& typed) {
        entries_[key] = {std::make_shared<toml::table>(toml::table{{"value", typed}}), origin};
      });
    }
  }

  /// All keys if the section is "".
  static std::vector<std::string> keys_in(std::string_view section) {
    std::vector<std::string> keys;
    for (const Key& key : declared_keys()) {
      if (section.empty() || section_of(key.name) == section) {
        keys.emplace_back(key.name);
      }
    }
    return keys;
  }

  bool is_known(const std::string& key, const std::string& origin) {
    constexpr std::size_t most_told = 50;
    static const std::vector<std::string> all = keys_in("");
    const bool is_among = key.starts_with(parameter_prefix) || std::ranges::count(all, key) > 0;
    if (!is_among && faults_.size() < most_told) {
      const std::vector<std::string> neighbours = keys_in(section_of(key));
      faults_.push_back(fmt::format("{}: unknown key {}; {}{}", origin, key,
                                    advice_on(key, neighbours.empty() ? all : neighbours),
                                    note_on_look_alikes(key)));
    }
    return is_among;
  }

  /// Beside the case file. A path from the command line may also start at the working folder.
  std::filesystem::path anchored(std::string_view key, const std::filesystem::path& path) const {
    const std::filesystem::path beside = file_.parent_path() / path;
    std::error_code ignored;
    const bool is_local = is_override(key) && !std::filesystem::exists(beside, ignored);
    return is_local ? path : beside;
  }

  std::filesystem::path file_;
  std::map<std::string, Entry, std::less<>> entries_;
  std::vector<std::string> removed_;  // by overrides
  std::vector<std::string> faults_;
};

}  // namespace

CaseMaker case_maker(const std::string& text, const std::filesystem::path& file,
                     const std::vector<std::string>& overrides) {
  CaseReader common(text, file);
  for (const std::string& assignment : overrides) {
    common.set(assignment);
  }
  return [common](const std::vector<std::string>& more) {
    CaseReader reader = common;
    for (const std::string& assignment : more) {
      reader.set(assignment);
    }
    return reader.read();
  };
}

Case parse_case(const std::string& text, const std::filesystem::path& file,
                const std::vector<std::string>& overrides) {
  return case_maker(text, file, overrides)({});
}

std::string read_case_text(const std::filesystem::path& file) {
  constexpr std::size_t most_bytes = 1'000'000;
  return read_text(file, "case file", most_bytes);
}

Case load_case(const std::filesystem::path& file, const std::vector<std::string>& overrides) {
  std::error_code missing;
  const std::filesystem::path own =
      std::filesystem::exists(file / "case.toml", missing) ? file / "case.toml" : file;
  return parse_case(read_case_text(own), own, overrides);
}

}  // namespace mzles
