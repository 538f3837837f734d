// Gives the core's functions for sprites what they read. It names nothing of any pipeline's.
#ifndef MOTE_SPRITE_INCLUDED
#define MOTE_SPRITE_INCLUDED

#if !defined(MOTE_HAS_OWN_INPUTS)
float4 mote_node[7];
float4 mote_cloud[28];
float4 mote_effects[11];
float4x4 _MoteNodeToWorld;
float _MoteViewHeight;
Texture2D<float4> _MoteSheet;
Texture2D<float4> _MotePalette;

float4 mote_point_texel(int2 at)
{
    return _MoteSheet.Load(int3(at, 0));
}

float3 mote_palette_texel(int index)
{
    return _MotePalette.Load(int3(index, 0, 0)).rgb;
}
#endif

// Unity's GLSL gets some bit fields wrong. FXC makes none of a shift that it cannot know, and it
// does not see that the product of two neighbouring numbers is even.
#if defined(SHADER_API_GLCORE) || defined(SHADER_API_GLES3) || defined(SHADER_API_VULKAN)
#define MOTE_ZERO ((asuint(_MoteViewHeight) * (asuint(_MoteViewHeight) + 1u)) & 1u)
#else
#define MOTE_ZERO 0u
#endif

#include "Generated.hlsl"

// `origin` is the node's, in the space that `view` starts from. In a shadow map the eye is the light.
MoteSprite MoteMakeSprite(uint vertex, float3 origin, float4x4 view, float4x4 projection)
{
    MoteCamera camera;
    camera.x_axis = mul(view, mul(_MoteNodeToWorld, float4(1.0, 0.0, 0.0, 0.0))).xyz;
    camera.y_axis = mul(view, mul(_MoteNodeToWorld, float4(0.0, 1.0, 0.0, 0.0))).xyz;
    camera.z_axis = mul(view, mul(_MoteNodeToWorld, float4(0.0, 0.0, 1.0, 0.0))).xyz;
    camera.origin = mul(view, float4(origin, 1.0)).xyz;
    camera.perspective = projection[3][2] == 0.0 ? 0.0 : 1.0;
    camera.pixel = 2.0 / (abs(projection[1][1]) * _MoteViewHeight);
    return mote_sprite(vertex, camera);
}

float3 MoteNodeOrigin()
{
    return mul(_MoteNodeToWorld, float4(0.0, 0.0, 0.0, 1.0)).xyz;
}

#endif
