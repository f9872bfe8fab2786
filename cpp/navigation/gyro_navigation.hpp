#pragma once

#include "navigation/parameters.hpp"
#include "navigation/star_tracking.hpp"

namespace stationkeep {

SK_PARAMETERS(GyroNavigationParameters,
              "Estimates attitude and gyro bias from a gyro and a star tracker, as `navigation` "
              "does, for a spacecraft whose orbit has another filter.",
              SK_STAR_TRACKING, SK_FRONT_END(120.0, 3), SK_QUEUE_DEPTH(256));

class GyroNavigationTask final : public TaskWith<GyroNavigationParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override { return stars_.start(now, params().queue_depth); }
  [[nodiscard]] const char* tune() override { return stars_.tune(filter_, period_s(), params()); }
  void step(Time now) override {
    stars_.take_measurements(filter_, now);
    stars_.publish(filter_, now);
  }

 private:
  FrontEnd front_end_{*this};
  StarTracking stars_{*this, front_end_};
  GyroFilter filter_;
};

}  // namespace stationkeep
