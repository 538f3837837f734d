// The composite's passes in the Built-in pipeline.
#include "UnityCG.cginc"
#include "UnityLightingCommon.cginc"
#include "AutoLight.cginc"
#if defined(MOTE_OWN_MATERIAL)
#include "UnityPBSLighting.cginc"
#endif
#include "MoteMaterial.hlsl"

float3 MoteToPipeline(float3 offset)
{
    return MoteOrigin() + offset;
}

float3 MoteEyePlace()
{
    return _WorldSpaceCameraPos;
}

float3 MoteToEye(float3 world)
{
    return normalize(_WorldSpaceCameraPos - world);
}

#include "MoteQuad.hlsl"

// The camera's depth texture, from which directional shadows are made. The quad casts none.
float4 MoteDepthFragment(MoteVaryings input, out float depth : SV_Depth) : SV_Target
{
    depth = MoteReadWholeFragment(input).depth;
    return 0.0;
}

#if defined(MOTE_MOTION)

#if defined(USING_STEREO_MATRICES)
float4x4 _StereoNonJitteredVP[2];
float4x4 _StereoPreviousVP[2];
#define _NonJitteredVP _StereoNonJitteredVP[unity_StereoEyeIndex]
#define _PreviousVP _StereoPreviousVP[unity_StereoEyeIndex]
#else
float4x4 _NonJitteredVP;
float4x4 _PreviousVP;
#endif

float4 MoteMotionFragment(MoteVaryings input, out float depth : SV_Depth) : SV_Target
{
    MoteFragment hit = MoteReadWholeFragment(input);
    depth = hit.depth;
    return float4(MoteMotion(mul(_NonJitteredVP, float4(hit.world, 1.0)), mul(_PreviousVP, float4(hit.earlierWorld, 1.0))), 0.0, 1.0);
}

#elif !defined(MOTE_DEPTH_ONLY)

// Unity's macros for shadows and fog expect these of a vertex. Here each fragment is its own.
struct MoteVertexInput
{
    float4 vertex;
};

struct MoteLightInput
{
    float4 pos : SV_POSITION;
    UNITY_SHADOW_COORDS(0)
    UNITY_FOG_COORDS(1)
};

// The light that leaves a material, of what comes from one direction and from all around.
float3 MoteReflect(MoteMaterial material, float3 direct, float3 toLight, float3 ambient)
{
#if defined(MOTE_OWN_MATERIAL)
    half3 specular;
    half unreflected;
    half3 diffuse = DiffuseAndSpecularFromMetallic(material.color, material.metallic, specular, unreflected);
    UnityLight light = (UnityLight)0;
    light.color = direct;
    light.dir = toLight;
    UnityIndirect around = (UnityIndirect)0;
    around.diffuse = ambient;
#if !defined(MOTE_ADDED_LIGHT)
    Unity_GlossyEnvironmentData gloss = UnityGlossyEnvironmentSetup(material.smoothness, material.toEye, material.normal, specular);
    around.specular = Unity_GlossyEnvironment(UNITY_PASS_TEXCUBE(unity_SpecCube0), unity_SpecCube0_HDR, gloss);
#endif
    return UNITY_BRDF_PBS(diffuse, specular, unreflected, material.smoothness, material.normal, material.toEye, light, around).rgb;
#else
    return material.color * (direct * saturate(dot(material.normal, toLight)) + ambient);
#endif
}

float4 MoteForwardFragment(MoteVaryings input, out float depth : SV_Depth) : SV_Target
{
    MoteFragment hit = MoteReadFragment(input);
    depth = hit.depth;
    MoteVertexInput v;
    v.vertex = float4(hit.world, 1.0);
    MoteLightInput light = (MoteLightInput)0;
    light.pos = hit.clipPosition;
    UNITY_TRANSFER_SHADOW(light, float2(0.0, 0.0))
    UNITY_TRANSFER_FOG(light, light.pos);
    UNITY_LIGHT_ATTENUATION(attenuation, light, hit.world)

    MoteMaterial material = hit.material;
#if defined(USING_DIRECTIONAL_LIGHT)
    bool takesLight = material.shading == MOTE_LIT;
#else
    bool takesLight = material.shading != MOTE_UNLIT;
#endif
    float3 direct = _LightColor0.rgb * (takesLight ? attenuation : 0.0);
    // With no directional light, the base pass has no direction.
    float3 toLight = UnityWorldSpaceLightDir(hit.world);
    toLight *= rsqrt(max(dot(toLight, toLight), 1e-8));
#if defined(MOTE_ADDED_LIGHT)
    float4 color = float4(MoteReflect(material, direct, toLight, float3(0.0, 0.0, 0.0)), 0.0);
    UNITY_APPLY_FOG_COLOR(light.fogCoord, color, float4(0.0, 0.0, 0.0, 0.0));
#else
    float3 ambient = max(ShadeSH9(float4(material.normal, 1.0)), 0.0);
    if (material.shading == MOTE_BAKED)
        ambient = MoteBakedLight(material, attenuation);
    float4 color = float4(material.shading == MOTE_UNLIT ? material.color : MoteReflect(material, direct, toLight, ambient), 1.0);
    color.rgb += material.emission;
    UNITY_APPLY_FOG_COLOR(light.fogCoord, color, unity_FogColor);
#endif
    return float4(color.rgb, hit.alpha);
}

#endif
