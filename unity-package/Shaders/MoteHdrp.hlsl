// The composite's passes in HDRP, as a forward-only matte material. Fog is added by HDRP from its depth.
#include "Packages/com.unity.render-pipelines.core/ShaderLibrary/Common.hlsl"
#include "Packages/com.unity.render-pipelines.high-definition/Runtime/ShaderLibrary/ShaderVariables.hlsl"
#include "Packages/com.unity.render-pipelines.high-definition/Runtime/RenderPipeline/ShaderPass/FragInputs.hlsl"
#include "Packages/com.unity.render-pipelines.high-definition/Runtime/RenderPipeline/ShaderPass/ShaderPass.cs.hlsl"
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
#include "MotePicture.hlsl"

// HDRP's world is relative to the camera. Both origins are close, so no precision is lost.
float3 MoteToPipeline(float3 offset)
{
    return GetCameraRelativePositionWS(MoteOrigin()) + offset;
}

float3 MoteEyePlace()
{
    return GetAbsolutePositionWS(mul(UNITY_MATRIX_I_V, float4(0.0, 0.0, 0.0, 1.0)).xyz);
}

#include "MoteQuad.hlsl"

#if SHADERPASS == SHADERPASS_FORWARD

float3 MoteLight(MoteFragment hit, float2 pixel)
{
    PositionInputs place = GetPositionInput(pixel, _ScreenSize.zw, hit.depth, hit.clipPosition.w, hit.world, uint2(pixel) / GetTileSize());
    float3 toEye = GetWorldSpaceNormalizeViewDir(hit.world);

    SurfaceData matte;
    ZERO_INITIALIZE(SurfaceData, matte);
    matte.materialFeatures = MATERIALFEATUREFLAGS_LIT_STANDARD;
    matte.baseColor = MoteAlbedo(hit.surface);
    matte.normalWS = hit.surface.normal;
    matte.geomNormalWS = hit.surface.normal;
    matte.ambientOcclusion = 1.0;
    matte.specularOcclusion = 1.0;
    matte.ior = 1.0;

    BuiltinData ambient;
    float4 noLightmap = 0.0;
    InitBuiltinData(place, 1.0, matte.normalWS, -matte.normalWS, noLightmap, noLightmap, ambient);
    PostInitBuiltinData(toEye, place, matte, ambient);

    BSDFData material = ConvertSurfaceDataToBSDFData(uint2(pixel), matte);
    PreLightData prepared = GetPreLightData(toEye, place, material);
    LightLoopOutput light;
    LightLoop(toEye, place, prepared, material, ambient, LIGHT_FEATURE_MASK_FLAGS_OPAQUE, light);
    return (light.diffuseLighting + light.specularLighting) * GetCurrentExposureMultiplier();
}

// Unlit points skip exposure, as HDRP's own unlit material does.
float4 MoteForwardFragment(MoteVaryings input, out float depth : SV_Depth) : SV_Target0
{
    MoteFragment hit = MoteReadFragment(input);
    depth = hit.depth;
    float3 color = MoteAlbedo(hit.surface);
    if (hit.surface.lit)
        color = MoteLight(hit, input.position.xy);
    return float4(color, 1.0);
}

#else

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
    NormalData data;
    ZERO_INITIALIZE(NormalData, data);
    data.normalWS = hit.surface.normal;
    data.perceptualRoughness = 1.0;
    EncodeIntoNormalBuffer(data, normal);
}

#endif
