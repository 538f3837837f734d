// The composite's passes in the Built-in pipeline.
#include "UnityCG.cginc"
#include "UnityLightingCommon.cginc"
#include "AutoLight.cginc"
#include "MotePicture.hlsl"

float3 MoteToPipeline(float3 offset)
{
    return MoteOrigin() + offset;
}

float3 MoteEyePlace()
{
    return _WorldSpaceCameraPos;
}

#include "MoteQuad.hlsl"

// The camera's depth texture, from which directional shadows are made. The quad casts none.
float4 MoteDepthFragment(MoteVaryings input, out float depth : SV_Depth) : SV_Target
{
    depth = MoteReadWholeFragment(input).depth;
    return 0.0;
}

#if !defined(MOTE_DEPTH_ONLY)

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

    float3 normal = hit.surface.normal;
    float3 direct = _LightColor0.rgb * attenuation * saturate(dot(normal, normalize(UnityWorldSpaceLightDir(hit.world))));
#if defined(MOTE_ADDED_LIGHT)
    float4 color = float4(MoteAlbedo(hit.surface) * (hit.surface.lit ? direct : float3(0.0, 0.0, 0.0)), 0.0);
    UNITY_APPLY_FOG_COLOR(light.fogCoord, color, float4(0.0, 0.0, 0.0, 0.0));
#else
    float3 lighting = direct + max(ShadeSH9(float4(normal, 1.0)), 0.0);
    float4 color = float4(MoteAlbedo(hit.surface) * (hit.surface.lit ? lighting : float3(1.0, 1.0, 1.0)), 1.0);
    UNITY_APPLY_FOG_COLOR(light.fogCoord, color, unity_FogColor);
#endif
    return float4(color.rgb, hit.surface.coverage);
}

#endif
