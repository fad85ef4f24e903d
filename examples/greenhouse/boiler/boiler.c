// Stands in for a vendor's FMU: a gas boiler and its pipes, as FMI 2.0 Co-Simulation. It cannot
// save its state, which makes it a black box. Plain C types stand for those of the standard.
#include <math.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

static const double burner_power = 90e3;  // W of fuel
static const double efficiency = 0.9;
static const double capacity = 1.5e6;  // J/K, of the water
static const double pipes = 1500;      // W/K, from the water to the air

enum { ok = 0, discard = 2, error = 3 };
enum { air, water, heat, fuel, reals };  // the value references

typedef struct {
    double real[reals];
    int burner;
} Boiler;

static const Boiler initial = {.real = {[air] = 290.15, [water] = 290.15}};

int fmi2DoStep(Boiler* boiler, double time, double step, int no_restore) {
    if (!(step > 0)) return error;
    double* real = boiler->real;
    const double burnt = boiler->burner ? burner_power : 0;
    const double settled = real[air] + efficiency * burnt / pipes;
    const double rise = (real[water] - settled) * expm1(-step * pipes / capacity);
    real[water] += rise;
    real[heat] = efficiency * burnt - capacity * rise / step;
    real[fuel] += burnt * step / 3.6e6;
    return ok;
}

// The life of an instance

const char* fmi2GetTypesPlatform(void) {
    return "default";
}

const char* fmi2GetVersion(void) {
    return "2.0";
}

int fmi2Reset(Boiler* boiler) {
    *boiler = initial;
    return ok;
}

Boiler* fmi2Instantiate(const char* name, int kind, const char* guid, const char* resources,
                        const void* callbacks, int visible, int logging) {
    if (kind != 1 || guid == NULL || strcmp(guid, "greybox-boiler-1") != 0) return NULL;
    Boiler* boiler = malloc(sizeof(Boiler));
    if (boiler != NULL) fmi2Reset(boiler);
    return boiler;
}

void fmi2FreeInstance(Boiler* boiler) {
    free(boiler);
}

// Variables

int fmi2GetReal(Boiler* boiler, const unsigned* references, size_t count, double* values) {
    for (size_t i = 0; i < count; ++i) {
        if (references[i] >= reals) return error;
        values[i] = boiler->real[references[i]];
    }
    return ok;
}

int fmi2SetReal(Boiler* boiler, const unsigned* references, size_t count, const double* values) {
    for (size_t i = 0; i < count; ++i) {
        if (references[i] >= reals) return error;
        boiler->real[references[i]] = values[i];
    }
    return ok;
}

int fmi2GetBoolean(Boiler* boiler, const unsigned* references, size_t count, int* values) {
    for (size_t i = 0; i < count; ++i) {
        if (references[i] != 0) return error;
        values[i] = boiler->burner;
    }
    return ok;
}

int fmi2SetBoolean(Boiler* boiler, const unsigned* references, size_t count, const int* values) {
    for (size_t i = 0; i < count; ++i) {
        if (references[i] != 0) return error;
        boiler->burner = values[i];
    }
    return ok;
}

// The standard wants all its functions, also those that have nothing to do here.

#define ANSWER(status, name, ...) \
    int fmi2##name(__VA_ARGS__) { \
        return status;            \
    }

ANSWER(ok, SetDebugLogging, Boiler* b, int on, size_t count, const char* const* categories)
ANSWER(ok, SetupExperiment, Boiler* b, int has_tol, double tol, double from, int has_to, double to)
ANSWER(ok, EnterInitializationMode, Boiler* b)
ANSWER(ok, ExitInitializationMode, Boiler* b)
ANSWER(ok, Terminate, Boiler* b)
ANSWER(n ? error : ok, GetInteger, Boiler* b, const unsigned* r, size_t n, int* v)
ANSWER(n ? error : ok, SetInteger, Boiler* b, const unsigned* r, size_t n, const int* v)
ANSWER(n ? error : ok, GetString, Boiler* b, const unsigned* r, size_t n, const char** v)
ANSWER(n ? error : ok, SetString, Boiler* b, const unsigned* r, size_t n, const char* const* v)
ANSWER(discard, GetStatus, Boiler* b, int kind, int* value)
ANSWER(discard, GetRealStatus, Boiler* b, int kind, double* value)
ANSWER(discard, GetIntegerStatus, Boiler* b, int kind, int* value)
ANSWER(discard, GetBooleanStatus, Boiler* b, int kind, int* value)
ANSWER(discard, GetStringStatus, Boiler* b, int kind, const char** value)
ANSWER(error, CancelStep, Boiler* b)
ANSWER(error, GetFMUstate, Boiler* b, void** state)
ANSWER(error, SetFMUstate, Boiler* b, void* state)
ANSWER(error, FreeFMUstate, Boiler* b, void** state)
ANSWER(error, SerializedFMUstateSize, Boiler* b, void* state, size_t* size)
ANSWER(error, SerializeFMUstate, Boiler* b, void* state, char* bytes, size_t size)
ANSWER(error, DeSerializeFMUstate, Boiler* b, const char* bytes, size_t size, void** state)
ANSWER(error, SetRealInputDerivatives, Boiler* b, const unsigned* r, size_t n, const int* orders,
       const double* v)
ANSWER(error, GetRealOutputDerivatives, Boiler* b, const unsigned* r, size_t n, const int* orders,
       double* v)
ANSWER(error, GetDirectionalDerivative, Boiler* b, const unsigned* unknowns, size_t n,
       const unsigned* knowns, size_t m, const double* seed, double* v)
