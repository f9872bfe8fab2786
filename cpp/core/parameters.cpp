#include "core/parameters.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <utility>

namespace stationkeep {
namespace {

std::string number_text(double value) {
  std::array<char, 32> text{};
  static_cast<void>(std::snprintf(text.data(), text.size(), "%g", value));
  return text.data();
}

/// What a value fails to be: some words, and the bound that they speak of, if any.
struct Demand {
  const char* words;
  std::optional<double> bound = std::nullopt;
};

std::optional<Demand> unmet_demand(const Field& field, double value) {
  const Rule& rule = field.rule;
  if (!std::isfinite(value)) return Demand{"finite"};
  if (rule.excludes_lowest && value <= rule.lowest) return Demand{"above ", rule.lowest};
  if (value < rule.lowest) return Demand{"at least ", rule.lowest};
  if (value > rule.highest) return Demand{"at most ", rule.highest};
  const bool is_whole = field.storage == Storage::integer || *rule.devices != '\0';
  if (is_whole && value != std::floor(value)) return Demand{"a whole number"};
  return {};
}

bool allows(const Field& field, std::span<const double> values) {
  return std::ranges::none_of(values,
                              [&](double value) { return unmet_demand(field, value).has_value(); });
}

Refusal check_value(const Field& field, double value) {
  const auto demand = unmet_demand(field, value);
  if (!demand) return {};
  return std::string(field.name) + " (" + number_text(value) + ") must be " + demand->words +
         (demand->bound ? number_text(*demand->bound) : "");
}

Refusal check_count(const Field& field, std::size_t count) {
  const auto columns = static_cast<std::size_t>(field.columns);
  const bool is_table = field.storage == Storage::table;
  if (is_table ? count % columns == 0 : count == columns) return {};
  return std::string(field.name) + " takes " + (is_table ? "rows of " : "") +
         std::to_string(columns) + " numbers, not " + std::to_string(count);
}

}  // namespace

Parameters::Parameters(Record record, void* storage)
    : record_(std::move(record)), storage_(static_cast<std::byte*>(storage)) {
  for (const Field& field : record_.fields) {
    has_value_.push_back(field.rule.fallback.has_value());
    if (field.rule.fallback && field.storage != Storage::table) {
      const auto columns = static_cast<std::size_t>(field.columns);
      store(field, std::vector<double>(columns, *field.rule.fallback));
    }
  }
}

Refusal Parameters::set(std::string_view name, std::span<const double> values) {
  for (std::size_t index = 0; index < record_.fields.size(); ++index) {
    const Field& field = record_.fields[index];
    if (name != field.name && (name.empty() || name != field.rule.alias)) continue;
    if (auto refusal = check_count(field, values.size())) return refusal;
    for (const double value : values) {
      if (auto refusal = check_value(field, value)) return refusal;
    }
    store(field, values);
    has_value_[index] = true;
    return {};
  }
  return "there is no parameter " + in_quotes(name);
}

Answer Parameters::exchange(Integer number, std::span<double> values) {
  if (number < 0 || number >= std::ssize(record_.fields)) return Answer::no_such_target;
  const Field& field = record_.fields[static_cast<std::size_t>(number)];
  if (field.is_fixed()) return Answer::fixed;
  if (std::ssize(values) != field.columns) return Answer::wrong_count;
  if (!allows(field, values)) return Answer::out_of_range;
  void* member = storage_ + field.offset;
  if (field.storage == Storage::integer) {
    values.front() = static_cast<double>(
        std::exchange(*static_cast<Integer*>(member), std::llround(values.front())));
  } else {
    std::swap_ranges(values.begin(), values.end(), static_cast<double*>(member));
  }
  return Answer::done;
}

bool Parameters::assign(const Field& field, std::span<const double> values) {
  if (!allows(field, values)) return false;
  store_in_place(field, values);
  return true;
}

bool Parameters::assign(const Field& field, Integer value) {
  if (unmet_demand(field, static_cast<double>(value))) return false;
  std::memcpy(storage_ + field.offset, &value, sizeof value);
  return true;
}

std::span<const std::byte> Parameters::bytes_of(const Field& field) const {
  if (field.storage == Storage::table) return std::as_bytes(std::span(table_of(field)));
  return {storage_ + field.offset, sizeof(double) * static_cast<std::size_t>(field.columns)};
}

Refusal Parameters::check_complete() const {
  for (std::size_t index = 0; index < has_value_.size(); ++index) {
    if (!has_value_[index]) return std::string(record_.fields[index].name) + " is not set";
  }
  return {};
}

void Parameters::store(const Field& field, std::span<const double> values) {
  if (field.storage == Storage::table) {
    table_of(field).assign(values.begin(), values.end());
  } else {
    store_in_place(field, values);
  }
}

void Parameters::store_in_place(const Field& field, std::span<const double> values) {
  std::byte* member = storage_ + field.offset;
  if (field.storage != Storage::real) {  // A list starts with its count.
    const Integer whole =
        field.storage == Storage::list ? std::ssize(values) : std::llround(values.front());
    std::memcpy(member, &whole, sizeof whole);
    member += sizeof whole;
  }
  if (field.storage != Storage::integer) std::memcpy(member, values.data(), values.size_bytes());
}

// A table's address is that of its only member.
std::vector<double>& Parameters::table_of(const Field& field) const {
  void* member = storage_ + field.offset;
  return *static_cast<std::vector<double>*>(member);
}

}  // namespace stationkeep
