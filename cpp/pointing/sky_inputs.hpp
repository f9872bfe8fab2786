#pragma once

#include <optional>

#include "core/task.hpp"
#include "messages/sensors.hpp"
#include "messages/states.hpp"
#include "pointing/sky.hpp"

namespace stationkeep {

/// The ports from which a task finds the sky.
class SkyInputs {
 public:
  explicit SkyInputs(Task& task)
      : orbit_(task, "orbit_estimate"),
        earth_(task, "earth_orientation"),
        link_(task, "cross_link", Role::reads_if_connected) {}

  /// Null without an orbit estimate that is at most `max_age_s` old and good enough to point by.
  [[nodiscard]] const Sky* at(Time now, double max_age_s, double max_link_age_s);
  [[nodiscard]] bool has_link() const { return link_.is_connected(); }

 private:
  /// An orbit that is carried from one step to the next, until a newer one comes.
  struct Carried {
    Cartesian orbit{Vector3::Zero(), Vector3::Zero()};
    Time time = 0;
    std::optional<Time> source_time;

    const Cartesian& at(Time now, const Cartesian& source, Time time_of_source);
  };

  Input<OrbitState> orbit_;
  Input<EarthOrientation> earth_;
  Input<CrossLinkMessage> link_;

  Sky sky_;
  Carried own_;
  Carried other_;
  /// When the series of the Sun and the Moon were last summed, and the Sun's position then.
  std::optional<Time> summed_at_;
  Vector3 summed_sun_m_ = Vector3::Zero();
};

}  // namespace stationkeep
