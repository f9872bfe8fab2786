#pragma once

#include <optional>

#include "core/task.hpp"
#include "messages/sensors.hpp"

namespace stationkeep {

/// The Sun's direction from photodiodes with a cosine response, or nothing if they see no Sun. One
/// whose normal is zero is ignored.
[[nodiscard]] std::optional<Vector3> coarse_sun_direction(const Table<3>& normals,
                                                          const PerActuator& signals);

/// The ports of a fine and a coarse Sun sensor. The fine one counts while it sees the Sun.
class SunSensors {
 public:
  struct Sighting {
    Vector3 to_sun;
    Time time = 0;
    bool is_fine = false;
  };

  explicit SunSensors(Task& task)
      : fine_(task, "fine_sun", Role::reads_if_connected),
        coarse_(task, "coarse_sun", Role::reads_if_connected) {}

  [[nodiscard]] Refusal check(const Table<3>& normals) const;
  [[nodiscard]] std::optional<Sighting> sighting(Time now, const Table<3>& normals,
                                                 double max_age_s);

 private:
  Input<SunDirection> fine_;
  Input<CoarseSunSignals> coarse_;
};

}  // namespace stationkeep
