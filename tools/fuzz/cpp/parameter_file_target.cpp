#include <algorithm>

#include "link/parameter_file.hpp"
#include "small_core.hpp"
#include "target.hpp"

namespace stationkeep::fuzz {
namespace {

std::vector<Input> parameter_file_seeds() {
  return {small_core_text()};
}

int check_parameter_file(const std::uint8_t* data, std::size_t size) {
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  LoadedCore loaded;
  if (const auto problem = load_parameter_file(text, loaded)) {
    const auto lines = 1 + std::ranges::count(text, '\n') + std::ranges::count(text, '\r');
    require(problem->line >= 0 && problem->line <= lines, "a refusal names one of the lines");
    require(!problem->cause.empty(), "a refusal has a cause");
    require(std::ranges::all_of(problem->cause, [](unsigned char mark) { return mark >= ' '; }),
            "a refusal has no control characters");
    return kRefused;
  }
  require(sk_step(loaded.core.get(), loaded.start_ns) == 0, "a core that loads runs a frame");
  return kTaken;
}

}  // namespace

const Target kParameterFileTarget{"parameter_file", &parameter_file_seeds, &check_parameter_file,
                                  nullptr};

}  // namespace stationkeep::fuzz
