// The shadow casters' pass, for every pipeline. The pipeline's own library is included first.
#define MOTE_CASTER
#include "Sprite.hlsl"

float4 MoteCasterVertex(uint vertex : SV_VertexID) : SV_POSITION
{
    float3 origin = MoteNodeOrigin();
#if defined(MOTE_HDRP)
    origin = GetCameraRelativePositionWS(origin);
#endif
    MoteSprite sprite = MoteMakeSprite(vertex, origin, UNITY_MATRIX_V, UNITY_MATRIX_P);
    float4 position = mul(UNITY_MATRIX_P, float4(sprite.position, 1.0));
    // A sun's shadow map starts close to what the camera sees. What lies before that is flattened onto it.
    if (UNITY_MATRIX_P[3][2] == 0.0)
    {
#if UNITY_REVERSED_Z
        position.z = min(position.z, UNITY_NEAR_CLIP_VALUE);
#else
        position.z = max(position.z, UNITY_NEAR_CLIP_VALUE);
#endif
    }
    return position;
}

float4 MoteCasterFragment() : SV_Target
{
    return 0.0;
}
