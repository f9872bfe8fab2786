#pragma once

#include <algorithm>
#include <array>
#include <limits>
#include <random>

#include "target.hpp"

namespace stationkeep::fuzz {

/// Uses the generator's raw numbers, since the distributions differ between standard libraries.
class Mutator {
 public:
  explicit Mutator(std::uint64_t seed) : random_(seed) {}

  [[nodiscard]] std::size_t below(std::size_t end) { return random_() % end; }

  [[nodiscard]] Input mutant(const std::vector<Input>& seeds) {
    Input input = pick(seeds);
    for (std::size_t edits = std::size_t{1} << below(3); edits > 0; --edits) edit(input, seeds);
    return input;
  }

 private:
  using Whole = std::numeric_limits<std::int64_t>;
  static constexpr std::array kLetters{'\0', '\n', '\r', ' ', '#', '\xC0', '\xDB', '\xDC', '\xDD'};
  static constexpr std::array kSpellings{
      "0",     "-1",     "1",   "16",  "2047", "4096", "0.5", "1e18", "9223372036854775807",
      "1e308", "1e-320", "nan", "inf", "0x10", "",     "x",   "1e9",  "-9223372036854775808"};
  /// The last two are the bits of infinity and of a NaN.
  static constexpr std::array<std::int64_t, 7> kWords{
      0, 1, -1, Whole::max(), Whole::min(), 0x7FF0LL << 48, 0x7FF8LL << 48};

  template <typename List>
  const typename List::value_type& pick(const List& list) {
    return list[below(list.size())];
  }

  void edit(Input& input, const std::vector<Input>& seeds) {
    const std::size_t at = below(input.size() + 1);
    const std::size_t length = 1 + below(std::size_t{1} << below(12));
    switch (below(8)) {
      case 0:
        if (at < input.size()) input[at] = static_cast<char>(input[at] ^ (1 << below(8)));
        break;
      case 1:
        input.replace(at, below(2), 1, pick(kLetters));
        break;
      case 2:
        input.erase(at, length);
        break;
      case 3:
        input.insert(at, length, pick(kLetters));
        break;
      case 4: {
        const Input& donor = pick(seeds);
        input.insert(at, donor, below(donor.size() + 1), length);
        break;
      }
      case 5: {
        const auto noise = static_cast<std::int64_t>(random_());
        const std::array word{below(2) == 0 ? pick(kWords) : noise >> below(64)};
        input.replace(at, sizeof word, input_of(std::as_bytes(std::span(word))));
        break;
      }
      default:
        respell_number(input, at);
    }
  }

  void respell_number(Input& input, std::size_t from) {
    const std::size_t first = input.find_first_of("0123456789", from);
    if (first == Input::npos) return;
    const std::size_t end = std::min(input.find_first_not_of("0123456789.e-", first), input.size());
    input.replace(first, end - first, pick(kSpellings));
  }

  std::mt19937_64 random_;
};

}  // namespace stationkeep::fuzz
