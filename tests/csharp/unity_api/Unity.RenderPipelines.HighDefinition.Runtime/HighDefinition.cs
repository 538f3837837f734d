using System.Collections.Generic;

namespace UnityEngine.Rendering.HighDefinition
{
    public enum CustomPassInjectionPoint { BeforeRendering }

    public partial class HDRenderPipeline : RenderPipeline { }

    public partial class HDCamera
    {
        public Camera camera;
        public extern int actualWidth { get; }
        public extern int actualHeight { get; }
    }

    public partial struct CustomPassContext
    {
        public readonly CommandBuffer cmd;
        public readonly HDCamera hdCamera;
    }

    public abstract partial class CustomPass
    {
        public enum TargetBuffer { None }

        public TargetBuffer targetColorBuffer;
        public TargetBuffer targetDepthBuffer;
        public extern string name { get; set; }
        protected virtual extern void Execute(CustomPassContext ctx);
    }

    public partial class CustomPassVolume : MonoBehaviour
    {
        public List<CustomPass> customPasses;
        public CustomPassInjectionPoint injectionPoint;
        public extern bool isGlobal { get; set; }
    }
}
