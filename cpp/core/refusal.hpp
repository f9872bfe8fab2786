#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace stationkeep {

/// Why a start-up call was refused, or nothing if it was accepted.
using Refusal = std::optional<std::string>;

[[nodiscard]] inline std::string in_quotes(std::string_view name) {
  return "\"" + std::string(name) + "\"";
}

}  // namespace stationkeep
