#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>

#include "core/record.hpp"

namespace stationkeep {

/// A 64-bit FNV-1a hash that tells two configurations apart. It is no defence against forgery.
class Fingerprint {
 public:
  void add(std::span<const std::byte> bytes) {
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

  /// Quicker than `add`, and another value. Every message's fields are whole words.
  void add_words(std::span<const std::byte> bytes) {
    for (std::size_t at = 0; at + sizeof hash_ <= bytes.size(); at += sizeof hash_) {
      std::uint64_t word = 0;
      std::memcpy(&word, &bytes[at], sizeof word);
      hash_ = std::rotl((hash_ ^ word) * kPrime, 29);  // Or two changes of sign would cancel.
    }
  }

  /// Never negative.
  [[nodiscard]] std::int64_t value() const { return static_cast<std::int64_t>(hash_ >> 1U); }

 private:
  static constexpr std::uint64_t kPrime = 0x100000001b3;

  std::uint64_t hash_ = 0xcbf29ce484222325;
};

}  // namespace stationkeep
