#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "pointing/two_vector.hpp"

namespace stationkeep {

struct Activity {
  enum class Kind : std::uint8_t {
    plain,
    /// It points a thruster, and only while an orbit law wants thrust.
    burn,
    /// It leaves a site for another once it has dwelt there, and needs a precise attitude.
    image
  };

  Kind kind = Kind::plain;
  /// A target of the kind `site` is each of the activity's sites in turn.
  Aim aim;
  /// Whether each axis's target is the direction in which the guidance attitude has that axis.
  bool follows_guidance = false;
  bool second_follows_guidance = false;

  double min_elevation_sine = -1.0;
  double min_sun_elevation_sine = -1.0;
  /// 1 only in sunlight, -1 only in eclipse, 0 in both.
  int light = 0;
  double min_charge = 0.0;
  double max_charge = 1.0;
  double tolerance_rad = 0.0;
  double dwell_s = 0.0;
  /// A bit for each phase in which it is flown; with none, it is flown in all.
  std::uint64_t phases = 0;

  /// Whether all that does not depend on the sky allows it at present.
  bool is_ready = false;
  bool is_charge_met = false;
  bool is_in_phase = true;
  /// For how long a hard cone has barred it since it was last on target.
  double barred_s = 0.0;

  void judge_charge(double charge, double hysteresis);
  [[nodiscard]] bool has_sites() const {
    return aim.target.kind == Target::Kind::site || aim.second.kind == Target::Kind::site;
  }
};

/// Chooses the first activity of its list whose conditions hold, or will within the time of a slew.
class ActivitySchedule {
 public:
  struct Choice {
    int activity = -1;
    int site = -1;
    Aim aim;
    /// When its conditions end, as far as the forecast shows.
    Time until = 0;
    /// The time until its conditions begin.
    double wait_s = 0.0;

    [[nodiscard]] bool is_same_as(const Choice& other) const {
      return activity == other.activity && site == other.site;
    }
  };

  struct Outlook {
    const SkyForecast& forecast;
    const KeepOut& cones;
    /// The times to allow for the longest slew, for settling on a moving target, and for stopping.
    double slew_s = 0.0;
    double run_up_s = 0.0;
    double stop_s = 0.0;
  };

  /// The tables are those of `ActivitiesParameters`.
  [[nodiscard]] Refusal configure(const Table<14>& aims, const Table<9>& conditions,
                                  const Table<4>& sites);

  [[nodiscard]] std::span<Activity> activities() { return activities_; }
  [[nodiscard]] Activity& activity(int number) {
    return activities_[static_cast<std::size_t>(number)];
  }
  [[nodiscard]] Choice choose(const Outlook& outlook, const Choice& current);
  /// How long this activity could run from now, before its conditions end or a higher one is due.
  [[nodiscard]] double free_s(const Outlook& outlook, int number, const Choice& chosen);
  /// The first activity that the last `choose` passed over because of a hard cone, or -1.
  [[nodiscard]] int shut_activity() const { return shut_activity_; }

  [[nodiscard]] Aim aim_of(int activity, int site) const;
  /// Whether the conditions on the light and the elevations hold.
  [[nodiscard]] bool holds(int activity, int site, const Sky& sky) const;
  void mark_served(int site) { sites_[static_cast<std::size_t>(site)].is_served = true; }

 private:
  struct Site {
    GroundSite place;
    int activity = 0;
    /// In its present pass.
    bool is_served = false;
  };

  /// The activity's next opening within `reach_s`, if it has one.
  [[nodiscard]] std::optional<Choice> opening(const Outlook& outlook, int activity,
                                              const Choice& current, double reach_s);
  [[nodiscard]] std::optional<Choice> opening_at(const Outlook& outlook, int activity, int site,
                                                 double reach_s);
  [[nodiscard]] double lead_s(const Outlook& outlook, int activity) const;

  std::vector<Activity> activities_;
  std::vector<Site> sites_;
  int shut_activity_ = -1;
};

}  // namespace stationkeep
