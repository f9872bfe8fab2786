#pragma once

#include "core/record.hpp"

namespace stationkeep {

SK_MESSAGE(PowerStatus, "The battery, as the flight code judges it.",
           (double, state_of_charge, "", "",
            "The smoothed charge, as a share of the capacity; 0 while it is not known"),
           (Integer, is_low, "", "",
            "1 from a low charge until the battery has recovered, else 0"));

SK_NOTICE(LoadSwitches, "Which loads are to have power. It is sent when that changes.",
          (Integer, on, "", "", "Bit n is set while load n is to be on"));

}  // namespace stationkeep
