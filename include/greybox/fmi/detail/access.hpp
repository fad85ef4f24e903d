#pragma once

// Gets and sets the variables of an instance.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <type_traits>
#include <variant>
#include <vector>

#include <greybox/fmi/detail/instance.hpp>
#include <greybox/fmi/detail/values.hpp>

namespace greybox::fmi::detail {

/// The functions for one C type, and room for their values.
template <class Raw>
class Channel {
public:
    /// The names are those of the instance's version.
    Channel(const char* getter, const char* setter)
        : get2_{getter}, set2_{setter}, get3_{getter}, set3_{setter} {}

    [[gnu::always_inline]] void get(Instance& instance, std::span<const abi::Reference> references,
                                    Raw* values, std::size_t count) {
        if (instance.version() == 2) {
            instance.call(get2_, references.data(), references.size(), values);
        } else {
            instance.call(get3_, references.data(), references.size(), values, count);
        }
    }

    [[gnu::always_inline]] void set(Instance& instance, std::span<const abi::Reference> references,
                                    const Raw* values, std::size_t count) {
        if (instance.version() == 2) {
            instance.call(set2_, references.data(), references.size(), values);
        } else {
            instance.call(set3_, references.data(), references.size(), values, count);
        }
    }

    /// Zeroed. A vector of bool would have no array in it.
    Raw* room(std::size_t count) {
        if (count > capacity_ || !room_) room_ = std::make_unique<Raw[]>(capacity_ = count + 1);
        std::fill_n(room_.get(), count, Raw{});
        return room_.get();
    }

private:
    Entry<abi::v2::Get<Raw>> get2_;
    Entry<abi::v2::Set<Raw>> set2_;
    Entry<abi::v3::Get<Raw>> get3_;
    Entry<abi::v3::Set<Raw>> set3_;
    std::unique_ptr<Raw[]> room_;
    std::size_t capacity_ = 0;
};

class Access {
public:
    explicit Access(Instance& instance)
        : reals(instance.version() == 2 ? "GetReal" : "GetFloat64",
                instance.version() == 2 ? "SetReal" : "SetFloat64"),
          instance_(&instance),
          int32_(instance.version() == 2 ? "GetInteger" : "GetInt32",
                 instance.version() == 2 ? "SetInteger" : "SetInt32") {}

    /// `value` has the variable's type and size. Text and bytes are copied at once.
    template <class T>
    void get(const Variable& variable, T& value) {
        get_elements(variable, elements(value));
    }

    template <class Element>
    void get_elements(const Variable& variable, std::span<Element> values) {
        const std::array reference{variable.value_reference};
        if constexpr (std::is_same_v<Element, Binary>) {
            sizes_.assign(values.size(), 0);
            bytes_.assign(values.size(), nullptr);
            instance_->call(get_binary_, reference.data(), std::size_t{1}, sizes_.data(),
                            bytes_.data(), values.size());
            for (std::size_t i = 0; i < values.size(); ++i)
                values[i].bytes.assign(bytes_[i],
                                       bytes_[i] + (bytes_[i] != nullptr ? sizes_[i] : 0));
        } else if constexpr (std::is_same_v<Element, std::string>) {
            abi::Text* const texts = text_.room(values.size());
            text_.get(*instance_, reference, texts, values.size());
            for (std::size_t i = 0; i < values.size(); ++i)
                values[i] = texts[i] != nullptr ? texts[i] : "";
        } else {
            with_channel(variable.type, [&]<class Raw>(Channel<Raw>& channel) {
                Raw* const raw = channel.room(values.size());
                channel.get(*instance_, reference, raw, values.size());
                for (std::size_t i = 0; i < values.size(); ++i)
                    values[i] = static_cast<Element>(raw[i]);
            });
        }
    }

    template <class Element>
    void set_elements(const Variable& variable, std::span<const Element> values) {
        const std::array reference{variable.value_reference};
        if constexpr (std::is_same_v<Element, Binary>) {
            sizes_.clear();
            bytes_.clear();
            for (const Binary& binary : values) {
                sizes_.push_back(binary.bytes.size());
                bytes_.push_back(binary.bytes.empty() ? &no_byte : binary.bytes.data());
            }
            instance_->call(set_binary_, reference.data(), std::size_t{1}, sizes_.data(),
                            bytes_.data(), values.size());
        } else if constexpr (std::is_same_v<Element, std::string>) {
            abi::Text* const texts = text_.room(values.size());
            for (std::size_t i = 0; i < values.size(); ++i) texts[i] = values[i].c_str();
            text_.set(*instance_, reference, texts, values.size());
        } else {
            with_channel(variable.type, [&]<class Raw>(Channel<Raw>& channel) {
                Raw* const raw = channel.room(values.size());
                for (std::size_t i = 0; i < values.size(); ++i) raw[i] = convert<Raw>(values[i]);
                channel.set(*instance_, reference, raw, values.size());
            });
        }
    }

    void get(const Variable& variable, Value& value) {
        with_active(value, [&](auto& typed) { get(variable, typed); });
    }

    void set(const Variable& variable, const Value& value) {
        with_active(value, [&](const auto& typed) { set_elements(variable, elements(typed)); });
    }

    Channel<double> reals;

private:
    static constexpr std::uint8_t no_byte = 0;

    template <class Use>
    void with_channel(Type type, Use&& use) {
        const bool v2 = instance_->version() == 2;
        switch (type) {
            case Type::float32:
                return use(float32_);
            case Type::float64:
                return use(reals);
            case Type::int8:
                return use(int8_);
            case Type::uint8:
                return use(uint8_);
            case Type::int16:
                return use(int16_);
            case Type::uint16:
                return use(uint16_);
            case Type::int32:
                return use(int32_);
            case Type::uint32:
                return use(uint32_);
            case Type::int64:
                return use(int64_);
            case Type::uint64:
                return use(uint64_);
            case Type::enumeration:
                return v2 ? use(int32_) : use(int64_);
            case Type::boolean:
                return v2 ? use(boolean2_) : use(boolean3_);
            default:
                fail("a clock has no value to get or set");
        }
    }

    Instance* instance_;
    Channel<float> float32_{"GetFloat32", "SetFloat32"};
    Channel<std::int8_t> int8_{"GetInt8", "SetInt8"};
    Channel<std::uint8_t> uint8_{"GetUInt8", "SetUInt8"};
    Channel<std::int16_t> int16_{"GetInt16", "SetInt16"};
    Channel<std::uint16_t> uint16_{"GetUInt16", "SetUInt16"};
    Channel<std::int32_t> int32_;
    Channel<std::uint32_t> uint32_{"GetUInt32", "SetUInt32"};
    Channel<std::int64_t> int64_{"GetInt64", "SetInt64"};
    Channel<std::uint64_t> uint64_{"GetUInt64", "SetUInt64"};
    Channel<abi::v2::Boolean> boolean2_{"GetBoolean", "SetBoolean"};
    Channel<bool> boolean3_{"GetBoolean", "SetBoolean"};
    Channel<abi::Text> text_{"GetString", "SetString"};
    Entry<abi::v3::GetBinary> get_binary_{"GetBinary"};
    Entry<abi::v3::SetBinary> set_binary_{"SetBinary"};
    std::vector<std::size_t> sizes_;
    std::vector<const std::uint8_t*> bytes_;
};

}  // namespace greybox::fmi::detail
