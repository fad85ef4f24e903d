#pragma once

// What a bus does between the steps of its instances, whatever their layers.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <greybox/layer/detail/member.hpp>
#include <greybox/layer/detail/subscribers.hpp>

namespace greybox::layer::detail {

/// Sets a flag for as long as it lives.
class Raised {
public:
    explicit Raised(bool& flag) : flag_(flag), before_(std::exchange(flag, true)) {}
    Raised(const Raised&) = delete;
    Raised& operator=(const Raised&) = delete;
    ~Raised() { flag_ = before_; }

private:
    bool& flag_;
    bool before_;
};

/// The instances of one layer.
class Group {
public:
    Group(std::string_view domain_text, std::string_view layer, double layer_version)
        : domain_name(domain_text), name(layer), version(layer_version) {}
    Group(const Group&) = delete;
    Group& operator=(const Group&) = delete;
    virtual ~Group() = default;

    /// Takes what the instances have sent.
    virtual void collect() = 0;

    /// Delivers the tuples whose new owners can take them now.
    virtual void route() = 0;

    /// Takes what the translators into this layer have sent. True if there was any.
    virtual bool collect_translated() = 0;

    /// Publishes what the subscribers want.
    virtual void provide() = 0;

    /// Shows the instances what they watch.
    virtual void refresh() = 0;

    [[nodiscard]] std::string title() const { return fmt::format("{}.{}", domain_name, name); }

    std::string_view domain_name;
    std::string_view name;
    double version;
    std::string founder;  // who brought the layer to the bus, in words
    const Domain* domain = nullptr;
    std::vector<Member*> members;
};

class Exchange {
public:
    using Assignment = std::pair<std::string, Region>;

    /// The group of type G, which is made if it is new. `party` says who asks for it.
    template <std::derived_from<Group> G>
    G& group(std::string_view party) {
        auto fresh = std::make_unique<G>(*this);
        for (const auto& known : groups_) {
            if (auto* same = dynamic_cast<G*>(known.get())) return *same;
            if (known->domain_name != fresh->domain_name || known->name != fresh->name) continue;
            const std::string other = known->members.empty()
                                          ? known->founder
                                          : fmt::format("instance '{}'", known->members[0]->name);
            fail("{} speaks version {} of the layer {}, but {} speaks {}version {}", party,
                 fresh->version, known->title(), other,
                 known->version == fresh->version ? "another definition of " : "", known->version);
        }
        require_rest("bring a new layer");
        G& added = *fresh;
        added.founder = party;
        added.domain = &domains_[added.domain_name];
        groups_.push_back(std::move(fresh));
        return added;
    }

    void join(const std::shared_ptr<Member>& member, Group& group) {
        require_rest("add an instance");
        for (const auto& other : members_) {
            if (other->name == member->name) fail("two instances are called '{}'", member->name);
        }
        member->group = &group;
        std::vector<Domain::Claim> claims = claims_in(group.domain_name);
        claims.emplace_back(member.get(), &member->region);
        Domain domain(group.domain_name, claims);
        assign(*member);
        domains_[group.domain_name] = std::move(domain);
        members_.push_back(member);
        group.members.push_back(member.get());
        announce(*member, "join", member->name, member->region);
        touch();
    }

    void set_regions(const std::vector<Assignment>& assignments) {
        require_rest("change regions");
        std::vector<Domain::Claim> changes;
        for (const auto& [name, region] : assignments) {
            Member& member = find(name);
            if (!member.stands_at(now_)) {
                fail("the region of instance '{}' can change only between its steps, next at {}",
                     name, member.grid.point);
            }
            for (const auto& change : changes) {
                if (change.first == &member) fail("instance '{}' is given two regions", name);
            }
            changes.emplace_back(&member, &region);
        }
        std::vector<Domain> checked;
        for (const auto& entry : domains_) {
            std::vector<Domain::Claim> claims = claims_in(entry.first);
            for (auto& claim : claims) {
                for (const auto& change : changes) {
                    if (change.first == claim.first) claim = change;
                }
            }
            checked.emplace_back(entry.first, claims);
        }
        auto next = checked.begin();
        for (auto& entry : domains_) entry.second = std::move(*next++);
        for (const auto& [member, region] : changes) member->region = *region;
        touch();
        for (const auto& change : changes) {
            assign(*change.first);
            announce(*change.first, "region", change.first->name, change.first->region);
        }
        hand_over();
    }

    [[nodiscard]] Member& find(std::string_view name) const {
        for (const auto& member : members_) {
            if (member->name == name) return *member;
        }
        fail("the bus has no instance '{}'", name);
    }

    /// After all the steps that end at `now`.
    void settle(Time now) {
        const Raised raised(settling_);
        now_ = now;
        subscribers.sweep();
        for (const auto& member : members_) {
            if (member->time == now) announce(*member, "step", member->name, now);
        }
        hand_over();
        for (const auto& group : groups_) group->provide();
        touch();
    }

    /// Before any step that follows. Instances on several threads may ask at once.
    void refresh() {
        const std::lock_guard lock(refreshing_);
        if (!std::exchange(stale_, false)) return;
        for (const auto& group : groups_) group->refresh();
        for (const auto& project : projections) project();
    }

    /// The first end of any instance's step.
    [[nodiscard]] Time next_end() const {
        Time next = never;
        for (const auto& member : members_) {
            const auto proxy = member->box.lock();
            if (!proxy || proxy->driver != box->driver) {
                fail("its instance '{}' is not in this console; add it", member->name);
            }
            next = std::min(next, member->grid.point);
        }
        return next;
    }

    /// Only the host and the subscribers may use the bus.
    void require_turn() const {
        const greybox::detail::Driver* driver = box->driver;
        if (!in_simulator && (settling_ || driver == nullptr || driver->host_has_turn())) return;
        fail(
            "a model or a connector cannot use the bus; call it from the host, for instance in "
            "Console::every");
    }

    void require_rest(std::string_view action) const {
        require_turn();
        if (subscribers.calling()) fail("cannot {} from inside a subscriber", action);
    }

    template <class T>
    void announce(const Member& sender, std::string_view event, std::string_view subject,
                  const T& value) {
        if (!subscribers.want_orchestration()) return;
        topic_ = "orchestration";
        for (const auto token : {sender.group->domain_name, sender.group->name, event, subject}) {
            append_token(topic_, token);
        }
        subscribers.publish({topic_, now_, sender.name, value});
    }

    /// What the instances watch may have changed.
    void touch() { stale_ = true; }

    [[nodiscard]] Time now() const { return now_; }

    greybox::detail::BoxBase* box = nullptr;
    Subscribers subscribers;
    std::vector<std::function<void()>> flushes;  // of the translators
    std::vector<std::function<void()>> projections;
    std::uint64_t handovers = 0;
    bool in_simulator = false;
    bool in_echo = false;  // subscribers are being shown a call

private:
    [[nodiscard]] std::vector<Domain::Claim> claims_in(std::string_view domain) const {
        std::vector<Domain::Claim> claims;
        for (const auto& member : members_) {
            if (member->group->domain_name != domain) continue;
            claims.emplace_back(member.get(), &member->region);
        }
        return claims;
    }

    void assign(Member& member) {
        const Raised raised(in_simulator);
        try {
            member.assign();
        } catch (const std::exception& error) {
            fail("instance '{}' cannot take its region: {}", member.name, error.what());
        }
    }

    void hand_over() {
        constexpr int most_translations = 16;
        for (const auto& group : groups_) group->collect();
        for (int pass = 0;; ++pass) {
            for (const auto& group : groups_) group->route();
            for (const auto& flush : flushes) flush();
            const Group* busy = nullptr;
            for (const auto& group : groups_) {
                if (group->collect_translated()) busy = group.get();
            }
            if (busy == nullptr) return;
            if (pass == most_translations) {
                fail("the translators into {} go on sending within one instant", busy->title());
            }
        }
    }

    std::map<std::string_view, Domain> domains_;
    std::vector<std::shared_ptr<Member>> members_;
    std::vector<std::unique_ptr<Group>> groups_;
    std::string topic_;
    std::mutex refreshing_;
    Time now_;
    bool stale_ = false;
    bool settling_ = false;
};

}  // namespace greybox::layer::detail
