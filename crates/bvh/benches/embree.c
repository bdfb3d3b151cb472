/* Casts the rays that the `rays` benchmark saved, with Embree 3 on one thread. See `beside-embree`. */
#include <embree3/rtcore.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { ROUNDS = 5, RAY_WORDS = 8 };

static float *read_floats(const char *path, size_t *count) {
    FILE *file = fopen(path, "rb");
    if (!file) { perror(path); exit(1); }
    fseek(file, 0, SEEK_END);
    *count = ftell(file) / sizeof(float);
    rewind(file);
    float *values = malloc(*count * sizeof(float));
    if (fread(values, sizeof(float), *count, file) != *count) { perror(path); exit(1); }
    fclose(file);
    return values;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec * 1e-9;
}

static void cast(RTCScene scene, const char *name, const char *path, int nearest) {
    size_t words, met = 0;
    float *rays = read_floats(path, &words);
    struct RTCIntersectContext context;
    rtcInitIntersectContext(&context);
    double least = INFINITY;
    for (int round = 0; round < ROUNDS; round++) {
        double start = now();
        met = 0;
        for (float *ray = rays; ray < rays + words; ray += RAY_WORDS) {
            struct RTCRayHit query = {
                .ray = {ray[0], ray[1], ray[2], ray[3], ray[4], ray[5], ray[6], 0, ray[7], -1},
                .hit.geomID = RTC_INVALID_GEOMETRY_ID,
            };
            if (nearest) rtcIntersect1(scene, &context, &query);
            else rtcOccluded1(scene, &context, &query.ray);
            met += query.ray.tfar != ray[7];
        }
        least = fmin(least, now() - start);
    }
    printf("embree  %-8s %6.2f M rays a second, %zu hits\n", name, words / RAY_WORDS / least / 1e6, met);
    free(rays);
}

int main(void) {
    size_t words;
    float *corners = read_floats("triangles", &words);
    RTCDevice device = rtcNewDevice(NULL);
    RTCScene scene = rtcNewScene(device);
    RTCGeometry mesh = rtcNewGeometry(device, RTC_GEOMETRY_TYPE_TRIANGLE);
    memcpy(rtcSetNewGeometryBuffer(mesh, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, 12, words / 3), corners, words * 4);
    unsigned *indices = rtcSetNewGeometryBuffer(mesh, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, 12, words / 9);
    for (size_t corner = 0; corner < words / 3; corner++) indices[corner] = corner;
    rtcCommitGeometry(mesh);
    rtcAttachGeometry(scene, mesh);
    rtcCommitScene(scene);
    cast(scene, "camera", "camera", 1);
    cast(scene, "diffuse", "diffuse", 1);
    cast(scene, "any", "diffuse", 0);
}
