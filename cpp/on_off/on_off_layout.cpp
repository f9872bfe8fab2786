#include "on_off/on_off_layout.hpp"

#include <algorithm>
#include <cmath>
#include <string>

namespace stationkeep {
namespace {

/// A smaller share of an input's acceleration about an axis is rounding, and couples nothing.
constexpr double kLeastCoupling = 1e-9;
/// Twenty steps of sixteen inputs, summed twice, stay far inside 64 bits.
constexpr double kQuantaInLargest = 0x1p44;
constexpr int kHeaviestInput = 16;

Refusal check_inputs(const Accelerations& accelerations, std::span<const int> weights,
                     std::span<const OnOffLayout::Pair> opposing) {
  const int count = static_cast<int>(weights.size());
  if (count < 1 || count > kMaxInputs) {
    return "it needs 1 to " + std::to_string(kMaxInputs) + " inputs, not " + std::to_string(count);
  }
  for (int input = 0; input < count; ++input) {
    const int weight = weights[static_cast<std::size_t>(input)];
    if (weight < 1 || weight > kHeaviestInput) {
      return "the weight of input " + std::to_string(input) + " must be from 1 to " +
             std::to_string(kHeaviestInput);
    }
    if (!std::isnormal(accelerations.col(input).norm())) {
      return "the torque of input " + std::to_string(input) + " is zero or not finite";
    }
  }
  for (const auto& [one, other] : opposing) {
    if (one == other || std::min(one, other) < 0 || std::max(one, other) >= count) {
      return "an opposing pair must be two different inputs from 0 to " + std::to_string(count - 1);
    }
  }
  return {};
}

}  // namespace

OnOffGroup OnOffLayout::group_of(int first, int count) const {
  OnOffGroup group;
  group.inputs = coupled_to(first, count);
  for (int axis = 0; axis < 3; ++axis) {
    bool is_turned = false;
    for (int input = first; input < count; ++input) {
      is_turned |= (group.inputs & only_input(input)) != 0 && turns(input, axis);
    }
    if (is_turned) group.axes.push_back(axis);
  }
  for (InputSet inputs = 0; inputs <= group.inputs; ++inputs) {
    if ((inputs & ~group.inputs) == 0 && is_allowed(inputs)) {
      group.choices.push_back({inputs, weight(inputs)});
    }
  }
  return group;
}

Refusal OnOffLayout::configure(const Accelerations& accelerations, std::span<const int> weights,
                               std::span<const Pair> opposing) {
  if (auto refusal = check_inputs(accelerations, weights, opposing)) return refusal;
  const int count = static_cast<int>(weights.size());
  *this = {};
  accelerations_ = accelerations;
  for (const auto& [one, other] : opposing) {
    opposing_[static_cast<std::size_t>(one)] |= only_input(other);
    opposing_[static_cast<std::size_t>(other)] |= only_input(one);
  }
  for (std::size_t input = 0; input < weights.size(); ++input) {
    for (std::size_t byte = 0; byte < 256; ++byte) {
      if ((byte >> (input % 8) & 1U) != 0) byte_weights_[input / 8][byte] += weights[input];
    }
  }

  InputSet placed = 0;
  for (int first = 0; first < count; ++first) {
    if ((placed & only_input(first)) != 0) continue;
    const OnOffGroup& group = groups_.emplace_back(group_of(first, count));
    placed |= group.inputs;
    if (std::ssize(group.choices) > kMaxChoices) {
      return "the inputs coupled to input " + std::to_string(first) + " can be on in " +
             std::to_string(group.choices.size()) + " combinations, and the limit is " +
             std::to_string(kMaxChoices) + ": name more opposing pairs";
    }
  }
  set_accelerations(accelerations);
  return {};
}

void OnOffLayout::set_accelerations(const Accelerations& accelerations) {
  accelerations_ = accelerations;
  const double largest = accelerations.cwiseAbs().maxCoeff();
  for (OnOffGroup& group : groups_) {
    group.quantum_rad_s2 = largest > 0.0 ? largest / kQuantaInLargest : 1.0;
    for (OnOffChoice& choice : group.choices) {
      choice.quanta = {};
      for (const int axis : group.axes) {
        std::int64_t& quanta = choice.quanta[static_cast<std::size_t>(axis)];
        for (int input = 0; input < kMaxInputs; ++input) {
          if ((choice.inputs & only_input(input)) == 0) continue;
          quanta += std::llround(accelerations(axis, input) / group.quantum_rad_s2);
        }
        choice.acceleration[axis] = static_cast<double>(quanta) * group.quantum_rad_s2;
      }
    }
    for (const int axis : group.axes) {
      group.reach[static_cast<std::size_t>(axis)] = {reach_of(group, axis, 1.0),
                                                     reach_of(group, axis, -1.0)};
    }
  }
}

Reach OnOffLayout::reach_of(const OnOffGroup& group, int axis, double sign) const {
  Reach reach{.least_weight = kHeaviestInput};
  for (const OnOffChoice& choice : group.choices) {
    const double braking = -sign * choice.acceleration[axis];
    reach.peak = std::max(reach.peak, braking);
    if (braking > 0.0 && (choice.inputs & (choice.inputs - 1)) == 0) {
      reach.inputs |= choice.inputs;
      reach.least_weight = std::min(reach.least_weight, choice.weight);
      reach.single = std::max(reach.single, braking);
      reach.per_weight = std::max(reach.per_weight, braking / choice.weight);
    }
  }
  return reach;
}

InputSet OnOffLayout::coupled_to(int input, int count) const {
  InputSet coupled = only_input(input);
  for (int round = 1; round < count; ++round) {
    for (int one = 0; one < count; ++one) {
      if ((coupled & only_input(one)) == 0) continue;
      coupled |= opposing(one);
      for (int other = 0; other < count; ++other) {
        const auto both_turn = [&](int axis) { return turns(one, axis) && turns(other, axis); };
        if (both_turn(0) || both_turn(1) || both_turn(2)) coupled |= only_input(other);
      }
    }
  }
  return coupled;
}

bool OnOffLayout::is_allowed(InputSet inputs) const {
  for (int input = 0; input < kMaxInputs; ++input) {
    if ((inputs & only_input(input)) != 0 && (inputs & opposing(input)) != 0) return false;
  }
  return true;
}

bool OnOffLayout::turns(int input, int axis) const {
  return std::abs(accelerations_(axis, input)) > kLeastCoupling * accelerations_.col(input).norm();
}

}  // namespace stationkeep
