/// \file
/// Messages, parameters and commands are declared once, with the macros at the end of this file.
/// Each makes a struct and a description of it, from which the NumPy dtypes, the validation of
/// scenarios, the log's schema and the reference page derive.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <optional>
#include <vector>

#include "math/vector.hpp"

namespace stationkeep {

using Integer = std::int64_t;

/// A parameter whose number of rows is set at start-up.
template <int Columns>
struct Table {
  std::vector<double> values;

  [[nodiscard]] int rows() const { return static_cast<int>(values.size()) / Columns; }

  [[nodiscard]] auto operator[](int row) const {
    const std::size_t first = static_cast<std::size_t>(row) * Columns;
    if constexpr (Columns == 1) {
      return values[first];
    } else {
      return Vector<Columns>(&values[first]);
    }
  }
};

/// A command's last argument, which has as many rows as came with the command.
template <int Columns>
struct List {
  static constexpr int kCapacity = 8;

  Integer count = 0;
  std::array<double, kCapacity> values{};

  [[nodiscard]] int rows() const { return static_cast<int>(count) / Columns; }
  [[nodiscard]] Vector<Columns> operator[](int row) const {
    return Vector<Columns>(&values[static_cast<std::size_t>(row) * Columns]);
  }
};

/// What every element of a parameter may be.
struct Rule {
  double lowest = -std::numeric_limits<double>::infinity();
  double highest = std::numeric_limits<double>::infinity();
  bool excludes_lowest = false;
  std::optional<double> fallback = std::nullopt;
  /// For an index into a list of devices, the list's name. Scenarios give the device's name.
  const char* devices = "";
  bool is_fixed = false;
  /// An older name, which is still accepted.
  const char* alias = "";
  /// The release that added the parameter. Files from earlier releases do not set it.
  int release = 1;
  /// Of a command's arguments that are marked so, a scenario must give exactly one.
  bool is_alternative = false;

  [[nodiscard]] Rule as_alternative() const {
    Rule rule = or_default();
    rule.is_alternative = true;
    return rule;
  }

  [[nodiscard]] Rule also_named(const char* older_name) const {
    Rule rule = *this;
    rule.alias = older_name;
    return rule;
  }

  [[nodiscard]] Rule since(int first_release) const {
    Rule rule = *this;
    rule.release = first_release;
    return rule;
  }

  /// Bars commands from changing the parameter, as they are barred from any table.
  [[nodiscard]] Rule fixed() const {
    Rule rule = *this;
    rule.is_fixed = true;
    return rule;
  }

  /// Makes the parameter optional. An optional table is empty unless it is set.
  [[nodiscard]] Rule or_default(double value = 0.0) const {
    Rule rule = *this;
    rule.fallback = value;
    return rule;
  }
};

[[nodiscard]] inline Rule any_number() {
  return {};
}
[[nodiscard]] inline Rule non_negative() {
  return {.lowest = 0.0};
}
[[nodiscard]] inline Rule positive() {
  return {.lowest = 0.0, .excludes_lowest = true};
}
[[nodiscard]] inline Rule between(double lowest, double highest) {
  return {.lowest = lowest, .highest = highest};
}
/// Seconds that are sure to fit a `Duration`.
[[nodiscard]] inline Rule time_span() {
  return between(0.0, 1e9);
}
[[nodiscard]] inline Rule index_into(const char* devices) {
  return {.lowest = 0.0, .highest = 1e3, .devices = devices, .is_fixed = true};
}

enum class Storage : std::uint8_t { real, integer, table, list };

struct Field {
  const char* name = "";
  Storage storage = Storage::real;
  int columns = 1;
  std::size_t offset = 0;
  const char* unit = "";
  const char* frame = "";
  const char* meaning = "";
  Rule rule = {};

  [[nodiscard]] bool is_fixed() const { return rule.is_fixed || storage == Storage::table; }
};

struct Record {
  const char* name;
  const char* meaning;
  std::size_t size;
  /// Each such message matters, as a command or an event does, so telemetry never thins them.
  bool is_notice;
  std::vector<Field> fields;

  /// For a message that has no struct.
  [[nodiscard]] bool is_finite(const std::byte* payload) const {
    for (const Field& field : fields) {
      for (int column = 0; field.storage == Storage::real && column < field.columns; ++column) {
        double value = 0.0;
        std::memcpy(&value,
                    payload + field.offset + sizeof value * static_cast<std::size_t>(column),
                    sizeof value);
        if (!std::isfinite(value)) return false;
      }
    }
    return true;
  }
};

template <class T>
struct FieldType;

template <>
struct FieldType<double> {
  static constexpr Storage kStorage = Storage::real;
  static constexpr int kColumns = 1;
  static double zero() { return 0.0; }
  static bool is_finite(double value) { return std::isfinite(value); }
};

template <>
struct FieldType<Integer> {
  static constexpr Storage kStorage = Storage::integer;
  static constexpr int kColumns = 1;
  static Integer zero() { return 0; }
  static bool is_finite(Integer /*value*/) { return true; }
};

template <int Size>
struct FieldType<Vector<Size>> {
  static constexpr Storage kStorage = Storage::real;
  static constexpr int kColumns = Size;
  static Vector<Size> zero() { return Vector<Size>::Zero(); }
  static bool is_finite(const Vector<Size>& values) { return (0.0 * values).sum() == 0.0; }
};

template <int Columns>
struct FieldType<Table<Columns>> {
  static constexpr Storage kStorage = Storage::table;
  static constexpr int kColumns = Columns;
  static Table<Columns> zero() { return {}; }
  static bool is_finite(const Table<Columns>& /*table*/) { return true; }
};

template <int Columns>
struct FieldType<List<Columns>> {
  static constexpr Storage kStorage = Storage::list;
  static constexpr int kColumns = Columns;
  static List<Columns> zero() { return {}; }
  static bool is_finite(const List<Columns>& /*list*/) { return true; }
};

}  // namespace stationkeep

// SK_EACH(F, (a, b), (c, d)) is F(a, b) F(c, d), for up to 64 groups.
#define SK_PARENTHESES ()
#define SK_RESCAN4(...) SK_RESCAN1(SK_RESCAN1(SK_RESCAN1(SK_RESCAN1(__VA_ARGS__))))
#define SK_RESCAN16(...) SK_RESCAN4(SK_RESCAN4(SK_RESCAN4(SK_RESCAN4(__VA_ARGS__))))
#define SK_RESCAN64(...) SK_RESCAN16(SK_RESCAN16(SK_RESCAN16(SK_RESCAN16(__VA_ARGS__))))
#define SK_RESCAN1(...) __VA_ARGS__
#define SK_EACH(macro, ...) __VA_OPT__(SK_RESCAN64(SK_EACH_FIRST(macro, __VA_ARGS__)))
#define SK_EACH_FIRST(macro, first, ...) \
  macro first __VA_OPT__(SK_EACH_REST SK_PARENTHESES(macro, __VA_ARGS__))
#define SK_EACH_REST() SK_EACH_FIRST

#define SK_MEMBER(Type, name, ...) Type name = ::stationkeep::FieldType<Type>::zero();
#define SK_FINITE(Type, name, ...) &&::stationkeep::FieldType<Type>::is_finite(name)
#define SK_FIELD(Type, name, ...)                                                             \
  {#name, ::stationkeep::FieldType<Type>::kStorage, ::stationkeep::FieldType<Type>::kColumns, \
   offsetof(Self, name), __VA_ARGS__},
#define SK_RECORD(Name, meaning, is_notice, ...)                                          \
  struct Name {                                                                           \
    SK_EACH(SK_MEMBER, __VA_ARGS__)                                                       \
    [[nodiscard]] bool is_finite() const { return true SK_EACH(SK_FINITE, __VA_ARGS__); } \
    static ::stationkeep::Record describe() {                                             \
      using Self = Name;                                                                  \
      return {#Name, meaning, sizeof(Self), is_notice, {SK_EACH(SK_FIELD, __VA_ARGS__)}}; \
    }                                                                                     \
  }

/// A sampled quantity. Each field is (type, name, unit, frame, meaning).
#define SK_MESSAGE(Name, meaning, ...) SK_RECORD(Name, meaning, false, __VA_ARGS__)
/// A command, an upload or an event. Fields as for a message.
#define SK_NOTICE(Name, meaning, ...) SK_RECORD(Name, meaning, true, __VA_ARGS__)
/// A task's parameters. Each field is (type, name, unit, frame, meaning, rule).
#define SK_PARAMETERS(Name, meaning, ...) SK_RECORD(Name, meaning, false, __VA_ARGS__)
/// A command's arguments, for a `CommandHandler`. Fields as for parameters.
#define SK_COMMAND(Name, meaning, ...) SK_RECORD(Name, meaning, true, __VA_ARGS__)
