// The composite's passes in HDRP, as a forward-only material.
#include "Packages/com.unity.render-pipelines.core/ShaderLibrary/Common.hlsl"
#include "Packages/com.unity.render-pipelines.high-definition/Runtime/ShaderLibrary/ShaderVariables.hlsl"
#include "Packages/com.unity.render-pipelines.high-definition/Runtime/RenderPipeline/ShaderPass/FragInputs.hlsl"
#include "Packages/com.unity.render-pipelines.high-definition/Runtime/RenderPipeline/ShaderPass/ShaderPass.cs.hlsl"
// HDRP's code for transparent surfaces reads this property of a material. 0 blends by alpha.
static const float _BlendMode = 0.0;
#include "Packages/com.unity.render-pipelines.high-definition/Runtime/Material/Material.hlsl"

#if SHADERPASS == SHADERPASS_FORWARD
// One filter under the names of every version, which spares the variants for the others.
#define SHADOW_MEDIUM
#define PUNCTUAL_SHADOW_MEDIUM
#define DIRECTIONAL_SHADOW_MEDIUM
#define AREA_SHADOW_MEDIUM
#define HAS_LIGHTLOOP
#include "Packages/com.unity.render-pipelines.high-definition/Runtime/Lighting/Lighting.hlsl"
#include "Packages/com.unity.render-pipelines.high-definition/Runtime/Lighting/LightLoop/LightLoopDef.hlsl"
#include "Packages/com.unity.render-pipelines.high-definition/Runtime/Material/Lit/Lit.hlsl"
#include "Packages/com.unity.render-pipelines.high-definition/Runtime/Lighting/LightLoop/LightLoop.hlsl"
#include "Packages/com.unity.render-pipelines.high-definition/Runtime/Material/BuiltinUtilities.hlsl"
#else
#include "Packages/com.unity.render-pipelines.high-definition/Runtime/Material/NormalBuffer.hlsl"
#endif
#include "MoteMaterial.hlsl"

// HDRP's world is relative to the camera. Both origins are close, so no precision is lost.
float3 MoteToPipeline(float3 offset)
{
    return GetCameraRelativePositionWS(MoteOrigin()) + offset;
}

float3 MoteEyePlace()
{
    return GetAbsolutePositionWS(mul(UNITY_MATRIX_I_V, float4(0.0, 0.0, 0.0, 1.0)).xyz);
}

float3 MoteToEye(float3 world)
{
    return GetWorldSpaceNormalizeViewDir(world);
}

#include "MoteQuad.hlsl"

#if SHADERPASS == SHADERPASS_FORWARD

// 0 in the sun's full shadow, and 1 outside it.
float MoteSun(PositionInputs place, float3 normal)
{
    if (_DirectionalShadowIndex < 0)
        return 1.0;
    DirectionalLightData sun = _DirectionalLightDatas[_DirectionalShadowIndex];
    HDShadowContext shadows = InitShadowContext();
    return lerp(1.0, GetDirectionalShadowAttenuation(shadows, place.positionSS, place.positionWS, normal, sun.shadowIndex, -sun.forward), sun.shadowDimmer);
}

float3 MoteLight(MoteMaterial material, PositionInputs place)
{
    SurfaceData surface;
    ZERO_INITIALIZE(SurfaceData, surface);
    surface.materialFeatures = MATERIALFEATUREFLAGS_LIT_STANDARD;
    surface.baseColor = material.color;
    surface.normalWS = material.normal;
    surface.geomNormalWS = material.normal;
    surface.perceptualSmoothness = material.smoothness;
    surface.metallic = material.metallic;
    surface.ambientOcclusion = 1.0;
    surface.specularOcclusion = 1.0;
    surface.ior = 1.0;

    BuiltinData ambient;
    float4 noLightmap = 0.0;
    InitBuiltinData(place, 1.0, material.normal, -material.normal, noLightmap, noLightmap, ambient);
    PostInitBuiltinData(material.toEye, place, surface, ambient);
#if defined(_SURFACE_TYPE_TRANSPARENT)
    uint lights = LIGHT_FEATURE_MASK_FLAGS_TRANSPARENT;
#else
    uint lights = LIGHT_FEATURE_MASK_FLAGS_OPAQUE;
#endif
    float3 own = 0.0;
    if (material.shading == MOTE_BAKED)
    {
        own = material.color * (1.0 - material.metallic) * MoteBakedLight(material, MoteSun(place, material.normal));
        ambient.bakeDiffuseLighting = 0.0;
#if defined(MOTE_OWN_MATERIAL)
        lights &= ~(uint)LIGHTFEATUREFLAGS_DIRECTIONAL;
#else
        lights = LIGHTFEATUREFLAGS_PUNCTUAL | LIGHTFEATUREFLAGS_AREA;
#endif
    }

    BSDFData bsdf = ConvertSurfaceDataToBSDFData(place.positionSS, surface);
    PreLightData prepared = GetPreLightData(material.toEye, place, bsdf);
    LightLoopOutput light;
    LightLoop(material.toEye, place, prepared, bsdf, ambient, lights, light);
    return own + (light.diffuseLighting + light.specularLighting) * GetCurrentExposureMultiplier();
}

// The scan's own colours and emission skip exposure, as HDRP's unlit material does.
float4 MoteForwardFragment(MoteVaryings input, out float depth : SV_Depth) : SV_Target0
{
    MoteFragment hit = MoteReadFragment(input);
    depth = hit.depth;
    float2 pixel = input.position.xy;
    PositionInputs place = GetPositionInput(pixel, _ScreenSize.zw, hit.depth, hit.clipPosition.w, hit.world, uint2(pixel) / GetTileSize());
    float3 color = hit.material.color;
    if (hit.material.shading != MOTE_UNLIT)
        color = MoteLight(hit.material, place);
    color += hit.material.emission;
#if defined(_SURFACE_TYPE_TRANSPARENT)
    // What is opaque gets its fog later, from its depth.
    float3 fog, fogOpacity;
    EvaluateAtmosphericScattering(place, hit.material.toEye, fog, fogOpacity);
    color = color * (1.0 - fogOpacity) + fog;
#endif
    return float4(color, hit.alpha);
}

#else

float4 MoteEncodeNormal(MoteMaterial material)
{
    NormalData data;
    ZERO_INITIALIZE(NormalData, data);
    data.normalWS = material.normal;
    data.perceptualRoughness = 1.0 - material.smoothness;
    float4 encoded;
    EncodeIntoNormalBuffer(data, encoded);
    return encoded;
}

void MoteDepthFragment(
    MoteVaryings input,
#if defined(WRITE_MSAA_DEPTH)
    out float4 depthAsColor : SV_Target0,
    out float4 normal : SV_Target1,
#else
    out float4 normal : SV_Target0,
#endif
    out float depth : SV_Depth)
{
    MoteFragment hit = MoteReadFragment(input);
    depth = hit.depth;
#if defined(WRITE_MSAA_DEPTH)
    depthAsColor = float4(hit.depth, hit.depth, hit.depth, 1.0);
#endif
    normal = MoteEncodeNormal(hit.material);
}

#if defined(WRITE_DECAL_BUFFER) || defined(WRITE_DECAL_BUFFER_AND_RENDERING_LAYER)
#define MOTE_HAS_LAYERS
#endif

// HDRP draws this in place of the depth pass, so it writes all that one does.
void MoteMotionFragment(
    MoteVaryings input,
#if defined(WRITE_MSAA_DEPTH) && defined(MOTE_HAS_LAYERS)
    out float4 depthAsColor : SV_Target0, out float4 motion : SV_Target1, out float4 layers : SV_Target2, out float4 normal : SV_Target3,
#elif defined(WRITE_MSAA_DEPTH)
    out float4 depthAsColor : SV_Target0, out float4 motion : SV_Target1, out float4 normal : SV_Target2,
#elif defined(MOTE_HAS_LAYERS)
    out float4 motion : SV_Target0, out float4 layers : SV_Target1, out float4 normal : SV_Target2,
#else
    out float4 motion : SV_Target0, out float4 normal : SV_Target1,
#endif
    out float depth : SV_Depth)
{
    MoteFragment hit = MoteReadFragment(input);
    depth = hit.depth;
#if defined(WRITE_MSAA_DEPTH)
    depthAsColor = float4(hit.depth, hit.depth, hit.depth, 1.0);
#endif
#if defined(MOTE_HAS_LAYERS)
    layers = 0.0;
#endif
    float2 moved = MoteMotion(mul(UNITY_MATRIX_UNJITTERED_VP, float4(hit.world, 1.0)), mul(UNITY_MATRIX_PREV_VP, float4(hit.earlierWorld, 1.0)));
    // HDRP takes a value above 1 to mean no motion.
    motion = float4(clamp(moved, -1.0, 1.0), 0.0, 0.0);
    normal = MoteEncodeNormal(hit.material);
}

#endif
