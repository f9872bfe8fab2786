#include "geostationary/node_burns.hpp"

#include <limits>

#include "math/rotation.hpp"

namespace stationkeep {

int NodeBurns::plan(const Cartesian& orbit, const Vector3& earth_axis, double normal_m_s,
                    int most_burns) {
  const Vector3 normal = orbit.position_m.cross(orbit.velocity_m_s).normalized();
  ascending_ = earth_axis.cross(normal);
  const double inclination = std::atan2(ascending_.norm(), earth_axis.dot(normal));
  const double pairs = std::round(0.5 * inclination * orbit.velocity_m_s.norm() / normal_m_s);
  burns_needed_ = pairs >= 0.0 ? 2.0 * pairs : 0.0;
  burns_left_ = static_cast<int>(std::min<double>(burns_needed_, most_burns));
  return burns_left_;
}

std::optional<NodeBurns::Node> NodeBurns::next(const Cartesian& orbit) const {
  if (burns_left_ == 0) return {};
  const Vector3& position = orbit.position_m;
  const Vector3 momentum = position.cross(orbit.velocity_m_s);
  const double argument =
      std::atan2(ascending_.cross(position).dot(momentum.normalized()), ascending_.dot(position));
  const double to_go = argument < 0.0 ? -argument : kPi - argument;
  return Node{to_go * position.squaredNorm() / momentum.norm(), argument < 0.0};
}

std::optional<int> NodeBurns::take(const Node& node, std::span<const Vector<2>> forces) {
  --burns_left_;
  const long side = node.is_ascending ? 1 : -1;
  std::optional<int> best;
  long least = std::numeric_limits<long>::max(), best_along = 0;
  for (std::size_t index = 0; index < forces.size(); ++index) {
    if (!(static_cast<double>(-side) * forces[index][1] >= kLeastNormalShare)) continue;
    const long along = std::lround(100.0 * forces[index][0]);
    const long harm = 4 * std::abs(drift_ + along) + std::abs(eccentricity_ + side * along);
    if (harm >= least) continue;
    least = harm;
    best = static_cast<int>(index);
    best_along = along;
  }
  drift_ += best_along;
  eccentricity_ += side * best_along;
  return best;
}

}  // namespace stationkeep
