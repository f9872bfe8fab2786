#pragma once

#include "navigation/star_tracking.hpp"
#include "parts/shared_parameters.hpp"

namespace stationkeep {

SK_PARAMETERS(
    GyroNavigationParameters,
    "The attitude half of `navigation` alone, for a spacecraft whose orbit has another filter.",
    SK_STAR_TRACKING, SK_FIX_SCREENING(120.0), SK_FIXES_TO_RESTART, SK_QUEUE_DEPTH(256));

class GyroNavigationTask final : public TaskWith<GyroNavigationParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  [[nodiscard]] const char* tune() override;
  void step(Time now) override;

 private:
  MeasurementScreen screen_{*this};
  StarTracking stars_{*this};
  GatedFilter filter_;
};

}  // namespace stationkeep
