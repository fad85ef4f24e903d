#pragma once

#include <set>
#include <string>

namespace paper {

/// Table 2 of Gütlein, German and Djanatliev, "Hide your model!", column by column.
inline std::set<std::string> table2() {
    std::set<std::string> topics{"provision.vehicle", "interaction.vehicle.add",
                                 "interaction.vehicle.get", "interaction.vehicle.remove"};
    for (const std::string name :
         {"acceleration", "angle", "edge", "lane", "position", "positionEdge", "slope", "speed"}) {
        topics.insert("provision.vehicle." + name);
    }
    for (const std::string name : {"acceleration", "angle", "edge", "lane", "position",
                                   "positionEdge", "route", "slope", "speed", "type"}) {
        topics.insert("interaction.vehicle." + name + ".get");
    }
    for (const std::string name :
         {"acceleration", "angle", "edge", "lane", "position", "route", "speed"}) {
        topics.insert("interaction.vehicle." + name + ".set");
    }
    return topics;
}

}  // namespace paper
