#include "pointing/schedule.hpp"

#include <algorithm>

namespace stationkeep {
namespace {

constexpr double kGuidanceTarget = 7.0;

/// From a body axis, the number of a kind of target, and its direction.
bool read_target(const Vector<7>& row, Vector3& axis, Target& target) {
  if (row[3] < 0.0 || row[3] > kGuidanceTarget) return false;
  axis = row.head<3>().normalized();
  target = {row[3] == kGuidanceTarget ? Target::Kind::frenet
                                      : static_cast<Target::Kind>(std::lround(row[3])),
            row.tail<3>().normalized()};
  const bool needs_direction = row[3] != kGuidanceTarget && (target.kind == Target::Kind::frenet ||
                                                             target.kind == Target::Kind::inertial);
  return target.kind == Target::Kind::none ||
         (!axis.isZero(0.5) && !(needs_direction && target.vector.isZero(0.5)));
}

/// Whether some roll keeps the aim out of the hard cones.
bool has_room(const Aim& aim, const Sky& sky, const KeepOut& cones) {
  if (!cones.has_hard()) return true;
  const Vector3 direction = aim.direction(sky).value;
  const Quaternion attitude = turn_axes(-shortest_turn(aim.axis, direction));
  return cones.arcs(attitude, direction, sky).has_room();
}

std::size_t steps_in(const SkyForecast& forecast, double seconds) {
  return static_cast<std::size_t>(
      std::min(seconds / forecast.step_s() + 1.0, SkyForecast::kAhead - 1.0));
}

/// Makes the aim wait for its target until the run-up to the step `start`. Returns false if a cone
/// covers that direction meanwhile.
bool wait_for(Aim& aim, const ActivitySchedule::Outlook& outlook, std::size_t start) {
  const auto skies = outlook.forecast.ahead();
  const std::size_t run_up = steps_in(outlook.forecast, outlook.run_up_s);
  std::size_t first = start;
  while (first > 0 && start - first < run_up && has_room(aim, skies[first - 1], outlook.cones))
    --first;
  if (first == 0) return true;
  aim.waits_until = skies[first].time;
  aim.waiting_direction = aim.target.direction(skies[first]).value;
  for (std::size_t at = 0; at < first; at += 4) {
    if (!has_room(aim, skies[at], outlook.cones)) return false;
  }
  return true;
}

}  // namespace

void Activity::judge_charge(double charge, double hysteresis) {
  const double to_start = min_charge + std::min(hysteresis, 0.5 * (1.0 - min_charge));
  const double to_end = max_charge + std::min(hysteresis, 0.5 * (1.0 - max_charge));
  is_charge_met = (min_charge <= 0.0 || charge >= (is_charge_met ? min_charge : to_start)) &&
                  (max_charge >= 1.0 || charge <= (is_charge_met ? to_end : max_charge));
}

Refusal ActivitySchedule::configure(const Table<14>& aims, const Table<9>& conditions,
                                    const Table<4>& sites) {
  constexpr int kMostActivities = 32;
  if (aims.rows() != conditions.rows() || aims.rows() < 1 || aims.rows() > kMostActivities) {
    return "activity_aims and activity_conditions must have the same 1 to 32 rows";
  }
  for (int row = 0; row < aims.rows(); ++row) {
    const Vector<14> aim = aims[row];
    const Vector<9> rule = conditions[row];
    Activity& one = activities_.emplace_back();
    if (!read_target(aim.head<7>(), one.aim.axis, one.aim.target) || aim[3] == 0.0 ||
        !read_target(aim.tail<7>(), one.aim.second_axis, one.aim.second) || rule[0] < 0.0 ||
        rule[0] > 2.0 || rule[6] <= 0.0) {
      return "activity " + std::to_string(row) + " needs a kind, an axis, a target and a tolerance";
    }
    one.kind = static_cast<Activity::Kind>(std::lround(rule[0]));
    one.aim.is_steady = one.kind == Activity::Kind::image;
    one.follows_guidance = aim[3] == kGuidanceTarget;
    one.second_follows_guidance = aim[10] == kGuidanceTarget;
    one.min_elevation_sine = std::sin(rule[1]);
    one.min_sun_elevation_sine = std::sin(rule[2]);
    one.light = static_cast<int>(std::clamp(rule[3], -1.0, 1.0));
    one.min_charge = rule[4];
    one.max_charge = rule[5];
    one.tolerance_rad = rule[6];
    one.dwell_s = rule[7];
    one.phases = static_cast<std::uint64_t>(std::clamp(rule[8], 0.0, 4'294'967'295.0));
  }
  for (int row = 0; row < sites.rows(); ++row) {
    const Vector<4> site = sites[row];
    if (site[0] < 0.0 || site[0] >= aims.rows())
      return "a site names an activity that is not there";
    sites_.push_back({{site[1], site[2], site[3]}, static_cast<int>(site[0])});
  }
  return {};
}

Aim ActivitySchedule::aim_of(int activity, int site) const {
  Aim aim = activities_[static_cast<std::size_t>(activity)].aim;
  for (Target* target : {&aim.target, &aim.second}) {
    if (target->kind != Target::Kind::site || site < 0) continue;
    target->vector = sites_[static_cast<std::size_t>(site)].place.position_m;
  }
  return aim;
}

bool ActivitySchedule::holds(int activity, int site, const Sky& sky) const {
  const Activity& one = activities_[static_cast<std::size_t>(activity)];
  if (one.light != 0 && sky.is_sunlit() != (one.light > 0)) return false;
  return site < 0 || sites_[static_cast<std::size_t>(site)].place.sees(sky, one.min_elevation_sine,
                                                                       one.min_sun_elevation_sine);
}

// Only a pass cannot wait. For the rest, the time of an average slew is early enough.
double ActivitySchedule::lead_s(const Outlook& outlook, int activity) const {
  const Activity& one = activities_[static_cast<std::size_t>(activity)];
  if (one.kind == Activity::Kind::burn) return 0.0;
  return one.has_sites() ? outlook.slew_s + outlook.run_up_s : 0.3 * outlook.slew_s;
}

std::optional<ActivitySchedule::Choice> ActivitySchedule::opening_at(const Outlook& outlook,
                                                                     int activity, int site,
                                                                     double reach_s) {
  const auto skies = outlook.forecast.ahead();
  const double step_s = outlook.forecast.step_s();
  Aim aim = aim_of(activity, site);
  const std::size_t stop = steps_in(outlook.forecast, outlook.stop_s);
  for (std::size_t start = 0; start < steps_in(outlook.forecast, reach_s); ++start) {
    if (!holds(activity, site, skies[start])) continue;
    // There must be time to turn away before a cone shuts the aim.
    std::size_t shut = std::min(start + stop, skies.size() - 1) + 1;
    while (shut > start && has_room(aim, skies[shut - 1], outlook.cones)) --shut;
    if (shut > start) {
      if (start == 0 && shut_activity_ < 0) shut_activity_ = activity;
      start = shut - 1;
      continue;
    }
    if (!wait_for(aim, outlook, start)) return {};
    const bool is_endless = site < 0 && this->activity(activity).light == 0;
    std::size_t end = is_endless ? skies.size() - 1 : start;
    while (end + 1 < skies.size() && holds(activity, site, skies[end])) ++end;
    return Choice{activity, site, aim, skies[end].time, static_cast<double>(start) * step_s};
  }
  return {};
}

std::optional<ActivitySchedule::Choice> ActivitySchedule::opening(const Outlook& outlook,
                                                                  int activity,
                                                                  const Choice& current,
                                                                  double reach_s) {
  const Activity& one = activities_[static_cast<std::size_t>(activity)];
  // A choice is not given up because its start has slipped by a step.
  const double slack_s = 3.0 * outlook.forecast.step_s() + 0.2 * reach_s;
  if (!one.has_sites()) {
    return opening_at(outlook, activity, -1, reach_s + (current.activity == activity) * slack_s);
  }
  // Sites that are further from the point under the spacecraft cannot come into view in time.
  const Sky& sky = outlook.forecast.ahead()[0];
  const double radius = sky.orbit.position_m.norm(), elevation = std::asin(one.min_elevation_sine);
  const double travel_m = sky.orbit.velocity_m_s.norm() * (reach_s + slack_s);
  const double view =
      std::acos(0.99 * kEarthRadius / (radius + 0.1 * travel_m) * std::cos(elevation));
  const double least_cosine =
      std::cos(std::min(view - elevation + 1.2 * travel_m / radius + 0.02, kPi));
  const Vector3 overhead = sky.earth_fixed_m / radius;

  std::optional<Choice> kept, next;
  for (int site = 0; site < std::ssize(sites_); ++site) {
    Site& own = sites_[static_cast<std::size_t>(site)];
    if (own.activity != activity) continue;
    const bool is_current = current.site == site;
    const auto found = own.place.up.dot(overhead) >= least_cosine
                           ? opening_at(outlook, activity, site, reach_s + is_current * slack_s)
                           : std::nullopt;
    if (!found) {
      own.is_served = false;
    } else if (is_current) {
      kept = found;
    } else if (!own.is_served && (!next || found->until < next->until)) {
      next = found;
    }
  }
  return kept && !(next && sites_[static_cast<std::size_t>(kept->site)].is_served) ? kept : next;
}

ActivitySchedule::Choice ActivitySchedule::choose(const Outlook& outlook, const Choice& current) {
  shut_activity_ = -1;
  for (int number = 0; number < std::ssize(activities_); ++number) {
    if (!activity(number).is_ready) continue;
    if (auto found = opening(outlook, number, current, lead_s(outlook, number))) return *found;
  }
  return {};
}

double ActivitySchedule::free_s(const Outlook& outlook, int number, const Choice& chosen) {
  const auto skies = outlook.forecast.ahead();
  const double horizon_s = SkyForecast::kAhead * outlook.forecast.step_s();
  const int shut = shut_activity_;
  const auto own = opening_at(outlook, number, -1, 0.0);
  double free = own && activity(number).is_charge_met && activity(number).is_in_phase
                    ? to_seconds(own->until - skies[0].time)
                    : 0.0;
  // While no thrust is wanted, only whether it would be free at all matters.
  if (!activity(number).is_ready) {
    shut_activity_ = shut;
    return chosen.activity >= 0 && chosen.activity < number ? 0.0 : free;
  }
  for (int higher = 0; higher < number && free > 0.0; ++higher) {
    const auto due =
        activity(higher).is_ready ? opening(outlook, higher, chosen, horizon_s) : std::nullopt;
    if (due) free = std::clamp(due->wait_s - lead_s(outlook, higher), 0.0, free);
  }
  shut_activity_ = shut;
  // What lies beyond the forecast is taken to be free.
  return free > horizon_s - 2.0 * outlook.forecast.step_s() ? 1e9 : free;
}

}  // namespace stationkeep
