#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "interface/stationkeep.h"

namespace stationkeep {

/// A started core, and the packets' addresses (APIDs) of its inputs and outputs, by their numbers.
struct LoadedCore {
  std::unique_ptr<sk_core, void (*)(sk_core*)> core{nullptr, &sk_destroy};
  std::int64_t start_ns = 0;
  int tasks = 0;
  std::vector<int> input_apids;
  std::vector<int> output_apids;
};

/// Lower APIDs are the link's own.
inline constexpr int kFirstTopicApid = 16;

struct FileProblem {
  int line;  ///< From 1; 0 for the file as a whole.
  std::string cause;
};

/// Builds and starts the core that the text of a parameter file describes.
[[nodiscard]] std::optional<FileProblem> load_parameter_file(std::string_view text,
                                                             LoadedCore& loaded);

}  // namespace stationkeep
