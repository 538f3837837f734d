// A coarse copy of the points, in shadow maps only. It is in Resources so that every player has it.
Shader "Hidden/Mote/Casters"
{
    SubShader
    {
        PackageRequirements { "com.unity.render-pipelines.high-definition": "14.0.0" }
        Tags { "RenderPipeline" = "HDRenderPipeline" "RenderType" = "Mote" "Queue" = "Geometry" }
        Cull Off

        Pass
        {
            Name "ShadowCaster"
            Tags { "LightMode" = "ShadowCaster" }
            ColorMask 0
            HLSLPROGRAM
            #pragma target 4.5
            #pragma editor_sync_compilation
            #pragma vertex MoteCasterVertex
            #pragma fragment MoteCasterFragment
            #pragma only_renderers d3d11 vulkan metal
            #define MOTE_HDRP
            #include "Packages/com.unity.render-pipelines.core/ShaderLibrary/Common.hlsl"
            #include "Packages/com.unity.render-pipelines.high-definition/Runtime/ShaderLibrary/ShaderVariables.hlsl"
            #include "../../Sprites/Casters.hlsl"
            ENDHLSL
        }
    }

    SubShader
    {
        PackageRequirements { "com.unity.render-pipelines.universal": "14.0.0" }
        Tags { "RenderPipeline" = "UniversalPipeline" "RenderType" = "Mote" "Queue" = "Geometry" }
        Cull Off

        Pass
        {
            Name "ShadowCaster"
            Tags { "LightMode" = "ShadowCaster" }
            ColorMask 0
            HLSLPROGRAM
            #pragma target 4.5
            #pragma editor_sync_compilation
            #pragma vertex MoteCasterVertex
            #pragma fragment MoteCasterFragment
            #include "Packages/com.unity.render-pipelines.universal/ShaderLibrary/Core.hlsl"
            #include "../../Sprites/Casters.hlsl"
            ENDHLSL
        }
    }

    SubShader
    {
        Tags { "RenderType" = "Mote" "Queue" = "Geometry" }
        Cull Off

        Pass
        {
            Name "ShadowCaster"
            Tags { "LightMode" = "ShadowCaster" }
            ColorMask 0
            CGPROGRAM
            #pragma target 4.5
            #pragma editor_sync_compilation
            #pragma vertex MoteCasterVertex
            #pragma fragment MoteCasterFragment
            #pragma multi_compile_shadowcaster
            #include "UnityCG.cginc"
            #include "../../Sprites/Casters.hlsl"
            ENDCG
        }
    }
}
