// One scalar of a signal or variable, found by the offset of one of its bits.
#pragma once

#include "kernel.h"
#include "grt.h"

namespace campaign {

class Scalar {
public:
    // The variable itself, or the pointer to the signal.
    char* slot;
    const rti::Type* type;
    // Null for a variable.
    grt::Signal* signal = nullptr;

    Scalar(const rti::Object& object, Word offset) : slot(object.address), type(&object.type), bit(offset) {
        while (type->kind == rti::Type::Array || type->kind == rti::Type::Record) {
            const rti::Type* part = type->parts.data();
            if (type->kind == rti::Type::Array) {
                slot += (type->length - 1 - bit / part->bits) * part->bytes;
                bit %= part->bits;
            } else {
                for (; bit >= part->bits; ++part) bit -= part->bits;
                slot += part->start;
            }
            type = part;
        }
        if (object.kind != rti::Object::Variable) signal = *reinterpret_cast<grt::Signal**>(slot);
    }

    void* value() const { return signal ? signal->value() : slot; }

    int64_t read(const void* from) const { return rti::detail::read_scalar(from, type->value_bytes); }
    int64_t read() const { return read(value()); }

    void write(void* to, int64_t number) const { std::memcpy(to, &number, type->value_bytes); }

    // Two bits tell std_ulogic's 0 and L from its 1 and H, and those from the rest.
    Cell cell() const {
        std::uint8_t* const bytes = static_cast<std::uint8_t*>(value());
        if (type->kind == rti::Type::Logic) return {bytes, 3, LOGIC_ONE, LOGIC_ZERO};
        const std::uint8_t mask = 1 << bit % 8;
        return {bytes + bit / 8, mask, mask, 0};
    }

    // `number` with this bit set to `level`.
    int64_t with(int64_t number, bool level) const {
        if (type->kind == rti::Type::Logic) return level ? LOGIC_ONE : LOGIC_ZERO;
        const bool sign = std::min(type->left, type->right) < 0 && bit + 1 == type->bits;
        const uint64_t mask = (sign ? ~uint64_t{0} : 1) << bit;
        return level ? number | mask : number & ~mask;
    }

private:
    static constexpr std::uint8_t LOGIC_ZERO = 2, LOGIC_ONE = 3;
    Word bit;
};

}  // namespace campaign
