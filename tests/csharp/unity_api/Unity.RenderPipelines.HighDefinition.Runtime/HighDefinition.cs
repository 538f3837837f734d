using System.Collections.Generic;

namespace UnityEngine.Rendering.HighDefinition
{
    public enum CustomPassInjectionPoint { BeforeRendering }

    public class HDRenderPipeline : RenderPipeline { }

    public class HDCamera
    {
        public Camera camera;
        public extern int actualWidth { get; }
        public extern int actualHeight { get; }
    }

    public struct CustomPassContext
    {
        public readonly CommandBuffer cmd;
        public readonly HDCamera hdCamera;
    }

    public abstract class CustomPass
    {
        public enum TargetBuffer { None }

        public TargetBuffer targetColorBuffer;
        public TargetBuffer targetDepthBuffer;
        public extern string name { get; set; }
        protected virtual extern void Execute(CustomPassContext ctx);
    }

    public class CustomPassVolume : MonoBehaviour
    {
        public List<CustomPass> customPasses;
        public CustomPassInjectionPoint injectionPoint;
        public extern bool isGlobal { get; set; }
    }
}
