/// \file
/// What the activities, the burn gate and the orbit laws tell each other.
#pragma once

#include "core/record.hpp"

namespace stationkeep {

SK_MESSAGE(ActivityStatus, "What the spacecraft is doing.",
           (Integer, activity, "", "", "The activity's number, from 0; -1 for none"),
           (Integer, site, "", "", "The number of its site among those of all activities, or -1"),
           (Integer, is_on_target, "", "",
            "1 while the body points as the activity wants and its conditions hold, else 0"),
           (double, slew_left_rad, "rad", "", "The angle that the slew has yet to cover"));

SK_MESSAGE(BurnNeed, "The thrust for which the body is to be turned.",
           (Integer, request, "", "", "The thruster's number as the orbit law knows it, or -1"),
           (Vector3, thrust_axis, "", "body", "The force of the thruster that is to fire"),
           (Vector3, direction, "", "guidance",
            "The wanted force, in the attitude that the orbit law expects"),
           (Integer, is_firing, "", "", "1 while the body must not turn away, else 0"));

SK_MESSAGE(
    BurnWindow, "Whether the activities let an orbit thruster fire.",
    (Integer, request, "", "", "The request for which the body is on target, or -1"),
    (double, free_s, "s", "",
     "How long a burn's conditions will hold, with no higher activity due; 0 if they do not"),
    (double, slew_s, "s", "", "The time to allow for a slew"));

SK_MESSAGE(ThrustAvailability, "How much of the time an orbit law can expect to have thrust.",
           (double, duty, "", "", "The share that the battery and the other activities leave"),
           (double, slew_s, "s", "", "The usual time from a request until the body points"),
           (double, wait_s, "s", "", "How much longer a request may have to wait"));

}  // namespace stationkeep
