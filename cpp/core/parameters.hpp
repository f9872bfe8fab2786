#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "core/command.hpp"
#include "core/record.hpp"
#include "core/refusal.hpp"

namespace stationkeep {

/// Fills a struct declared with `SK_PARAMETERS` or `SK_COMMAND`, under each field's rule.
class Parameters {
 public:
  Parameters(Record record, void* storage);

  /// A refused value leaves the parameter as it was. A table is given row after row.
  [[nodiscard]] Refusal set(std::string_view name, std::span<const double> values);
  /// For use in flight, by the field's number: if the new values are allowed, swaps them with the
  /// old, so that a second call undoes the first.
  [[nodiscard]] Answer exchange(Integer number, std::span<double> values);
  /// For use in flight, on a field of the record that is not a table. False, and no change, if a
  /// value is not allowed.
  [[nodiscard]] bool assign(const Field& field, std::span<const double> values);
  [[nodiscard]] bool assign(const Field& field, Integer value);
  /// Refuses while a parameter without a default has not been set.
  [[nodiscard]] Refusal check_complete() const;
  [[nodiscard]] const Record& record() const { return record_; }
  [[nodiscard]] std::span<const std::byte> bytes_of(const Field& field) const;

 private:
  void store(const Field& field, std::span<const double> values);
  void store_in_place(const Field& field, std::span<const double> values);
  [[nodiscard]] std::vector<double>& table_of(const Field& field) const;

  Record record_;
  std::byte* storage_;
  std::vector<bool> has_value_;
};

}  // namespace stationkeep
