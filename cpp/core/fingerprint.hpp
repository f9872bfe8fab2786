#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "core/record.hpp"

namespace stationkeep {

/// A 64-bit FNV-1a hash that tells two configurations apart. It is no defence against forgery.
class Fingerprint {
 public:
  void add(std::span<const std::byte> bytes) {
    constexpr std::uint64_t kPrime = 0x100000001b3;
    for (const std::byte byte : bytes) hash_ = (hash_ ^ static_cast<std::uint64_t>(byte)) * kPrime;
    hash_ *= kPrime;  // Marks the end, so that ("ab", "c") is not ("a", "bc").
  }
  void add(std::string_view text) { add(std::as_bytes(std::span(text))); }
  void add(std::int64_t number) { add(std::as_bytes(std::span(&number, 1))); }
  void add(const Record& record) {
    for (const Field& field : record.fields) {
      add(field.name);
      add(field.columns);
    }
  }

  /// Never negative.
  [[nodiscard]] std::int64_t value() const { return static_cast<std::int64_t>(hash_ >> 1U); }

 private:
  std::uint64_t hash_ = 0xcbf29ce484222325;
};

}  // namespace stationkeep
