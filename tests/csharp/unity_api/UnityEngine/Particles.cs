namespace UnityEngine
{
    public enum ParticleSystemSimulationSpace { Local = 0, World = 1, Custom = 2 }

    public enum ParticleSystemScalingMode { Hierarchy = 0, Local = 1, Shape = 2 }

    public sealed partial class ParticleSystem : Component
    {
        public extern MainModule main { get; }
        public extern void Emit(EmitParams emitParams, int count);

        public partial struct MainModule
        {
            public extern MinMaxCurve startSpeed { get; set; }
            public extern ParticleSystemSimulationSpace simulationSpace { get; set; }
            public extern Transform customSimulationSpace { get; set; }
            public extern ParticleSystemScalingMode scalingMode { get; set; }
        }

        public partial struct MinMaxCurve
        {
            public extern float Evaluate(float time, float lerpFactor);
        }

        public partial struct EmitParams
        {
            public extern Vector3 position { get; set; }
            public extern Vector3 velocity { get; set; }
            public extern Color32 startColor { get; set; }
        }
    }
}

namespace UnityEngine.VFX
{
    public abstract partial class VisualEffectObject : Object
    {
    }

    public partial class VisualEffectAsset : VisualEffectObject
    {
    }

    public sealed partial class VFXEventAttribute : System.IDisposable
    {
        public extern void SetFloat(string name, float f);
        public extern void SetVector3(string name, Vector3 v);
        public extern void Dispose();
    }

    public partial class VisualEffect : Behaviour
    {
        public extern VisualEffectAsset visualEffectAsset { get; set; }
        public extern VFXEventAttribute CreateVFXEventAttribute();
        public extern void SendEvent(int eventNameID, VFXEventAttribute eventAttribute);
    }
}

namespace UnityEngine
{
    public partial struct Matrix4x4
    {
        public extern Vector3 MultiplyVector(Vector3 vector);
    }

    public static partial class Random
    {
        public static extern float value { get; }
    }
}
