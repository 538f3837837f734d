using System;

namespace UnityEngine
{
    public enum ColorSpace { Linear }
    public enum DepthTextureMode { MotionVectors = 4 }
    public enum GradientMode { Blend }
    public enum MotionVectorGenerationMode { Camera, Object }

    public sealed partial class ColorUsageAttribute : Attribute { public extern ColorUsageAttribute(bool showAlpha, bool hdr); }

    public partial struct GradientColorKey
    {
        public extern GradientColorKey(Color col, float time);
    }

    public partial struct GradientAlphaKey { }

    public partial class Gradient
    {
        public extern GradientColorKey[] colorKeys { get; set; }
        public extern GradientAlphaKey[] alphaKeys { get; set; }
        public extern GradientMode mode { get; set; }
        public extern ColorSpace colorSpace { get; set; }
        public extern Color Evaluate(float time);
        public extern void SetKeys(GradientColorKey[] colorKeys, GradientAlphaKey[] alphaKeys);
        public extern bool Equals(Gradient other);
    }

    public partial class Material : Object
    {
        public extern Material(Shader shader);
        public extern Shader shader { get; set; }
        public extern int renderQueue { get; set; }
        public extern bool HasProperty(int nameID);
        public extern void CopyPropertiesFromMaterial(Material mat);
        public extern void EnableKeyword(string keyword);
        public extern void SetFloat(int nameID, float value);
        public extern void SetFloat(string name, float value);
        public extern void SetShaderPassEnabled(string passName, bool enabled);
    }
}

namespace UnityEngine.Rendering
{
    public enum BlendMode { SrcAlpha, OneMinusSrcAlpha }
    public enum ReflectionProbeUsage { Off, Simple }
    public enum RenderQueue { GeometryLast, Transparent }
}
