#include "parts/actuator_tables.hpp"

#include <algorithm>

namespace stationkeep {

Refusal check_counts(const char* kind, std::initializer_list<int> rows) {
  const auto [fewest, most] = std::minmax(rows);
  if (fewest != most) {
    return "its " + std::string(kind) + " tables differ in length: " + std::to_string(fewest) +
           " and " + std::to_string(most) + " rows";
  }
  if (most < 1 || most > kMaxActuators) {
    return "it needs 1 to " + std::to_string(kMaxActuators) + " " + kind + "s, not " +
           std::to_string(most);
  }
  return {};
}

Refusal check_thruster(Integer thruster, const Table<3>& directions) {
  if (auto refusal = check_counts("thruster", {directions.rows()})) return refusal;
  if (thruster < directions.rows()) return {};
  return "thruster " + std::to_string(thruster) + " is not among the " +
         std::to_string(directions.rows()) + " of thruster_directions, counted from 0";
}

Refusal check_across_track(Integer thruster, const Table<3>& directions,
                           const Table<1>& max_thrusts_N) {
  if (auto refusal = check_thruster(thruster, directions)) return refusal;
  if (auto refusal = check_counts("thruster", {directions.rows(), max_thrusts_N.rows()})) {
    return refusal;
  }
  if (std::abs(directions[static_cast<int>(thruster)].y()) >= kAlignedCosine) return {};
  return "its thruster must thrust along body -Y or +Y";
}

}  // namespace stationkeep
