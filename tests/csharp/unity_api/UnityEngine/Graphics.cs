using System;
using UnityEngine.Rendering;

namespace UnityEngine
{
    public enum CameraType { Game, SceneView, Preview, Reflection }
    public enum LightShadows { Hard }
    public enum LightType { Directional }
    public enum MeshTopology { Triangles }
    public enum RenderingPath { Forward }

    public sealed partial class Camera : Behaviour
    {
        public enum StereoscopicEye { Left, Right }
        public enum MonoOrStereoscopicEye { Right }
        public delegate void CameraCallback(Camera cam);

        public static CameraCallback onPreCull;
        public static CameraCallback onPreRender;
        public extern CameraType cameraType { get; set; }
        public extern SceneManagement.Scene scene { get; set; }
        public extern bool allowMSAA { get; set; }
        public extern RenderingPath actualRenderingPath { get; }
        public extern int cullingMask { get; set; }
        public extern float fieldOfView { get; set; }
        public extern float nearClipPlane { get; set; }
        public extern float farClipPlane { get; set; }
        public extern int scaledPixelWidth { get; }
        public extern int scaledPixelHeight { get; }
        public extern RenderTexture targetTexture { get; set; }
        public extern Matrix4x4 worldToCameraMatrix { get; set; }
        public extern Matrix4x4 projectionMatrix { get; set; }
        public extern bool stereoEnabled { get; }
        public extern MonoOrStereoscopicEye stereoActiveEye { get; }
        public extern Matrix4x4 GetStereoViewMatrix(StereoscopicEye eye);
        public extern Matrix4x4 GetStereoProjectionMatrix(StereoscopicEye eye);
        public extern bool orthographic { get; set; }
        public extern Vector3 ScreenToWorldPoint(Vector3 position);
        public extern Ray ScreenPointToRay(Vector3 pos);
        public extern void Render();
        public extern DepthTextureMode depthTextureMode { get; set; }
    }

    public sealed partial class Light : Behaviour
    {
        public extern LightType type { get; set; }
        public extern LightShadows shadows { get; set; }
    }

    public sealed partial class Mesh : Object
    {
        public extern Bounds bounds { get; set; }
        public extern IndexFormat indexFormat { get; set; }
        public extern void Clear();
        public extern void SetVertices(Vector3[] inVertices, int start, int length);
        public extern void SetIndices(int[] indices, int indicesStart, int indicesLength, MeshTopology topology, int submesh, bool calculateBounds = true, int baseVertex = 0);
    }

    public sealed partial class ComputeShader : Object { }

    public sealed partial class Shader : Object
    {
        public static extern int PropertyToID(string name);
        public static extern void SetGlobalBuffer(int nameID, GraphicsBuffer value);
        public static extern void SetGlobalVectorArray(int nameID, Vector4[] values);
    }

    public sealed partial class MaterialPropertyBlock
    {
        public extern void SetFloat(int nameID, float value);
        public extern void SetBuffer(int nameID, GraphicsBuffer value);
        public extern void Clear();
    }

    public sealed partial class GraphicsBuffer
    {
        public enum Target { Index, Raw, Structured, Constant }

        public extern GraphicsBuffer(Target target, int count, int stride);
        public extern int count { get; }
        public extern int stride { get; }
        public extern IntPtr GetNativeBufferPtr();
        public extern bool IsValid();
        public extern void Release();
    }

    public partial struct RenderParams
    {
        public extern RenderParams(Material mat);
        public extern Camera camera { get; set; }
        public extern int layer { get; set; }
        public extern MaterialPropertyBlock matProps { get; set; }
        public extern Bounds worldBounds { get; set; }
        public extern bool receiveShadows { get; set; }
        public extern ShadowCastingMode shadowCastingMode { get; set; }
        public extern MotionVectorGenerationMode motionVectorMode { get; set; }
        public extern ReflectionProbeUsage reflectionProbeUsage { get; set; }
    }

    public sealed partial class GL
    {
        public static extern bool wireframe { get; set; }
    }

    public partial class Graphics
    {
        public static extern void Blit(Texture source, RenderTexture dest);
        public static extern void ExecuteCommandBuffer(CommandBuffer buffer);
        public static extern void RenderMesh(in RenderParams rparams, Mesh mesh, int submeshIndex, Matrix4x4 objectToWorld, Matrix4x4? prevObjectToWorld = null);
    }

    public sealed partial class SystemInfo
    {
        public static extern GraphicsDeviceType graphicsDeviceType { get; }
        public static extern long maxGraphicsBufferSize { get; }
        public static extern bool supportsComputeShaders { get; }
        public static extern bool supportsAsyncGPUReadback { get; }
        public static extern bool supportsGpuRecorder { get; }
    }

    public sealed partial class QualitySettings : Object
    {
        public static extern int antiAliasing { get; set; }
    }

    public partial class Texture : Object { }

    public sealed partial class Texture2D : Texture
    {
        public extern Texture2D(int width, int height);
        public extern Color GetPixel(int x, int y);
        public extern void ReadPixels(Rect source, int destX, int destY);
    }

    public partial class RenderTexture : Texture
    {
        public extern RenderTexture(int width, int height, int depth);
        public static extern RenderTexture active { get; set; }
        public extern int antiAliasing { get; set; }
        public static extern RenderTexture GetTemporary(int width, int height);
        public static extern void ReleaseTemporary(RenderTexture temp);
    }

    public partial struct RenderTextureDescriptor
    {
        public extern int width { get; set; }
        public extern int height { get; set; }
        public extern int msaaSamples { get; set; }
        public extern int volumeDepth { get; set; }
    }
}

namespace UnityEngine.Rendering
{
    public enum GraphicsDeviceType { Vulkan }
    public enum IndexFormat { UInt32 }
    public enum ShadowCastingMode { Off, ShadowsOnly }

    public abstract partial class RenderPipeline { }

    public partial struct ScriptableRenderContext
    {
        public extern void ExecuteCommandBuffer(CommandBuffer commandBuffer);
    }

    public static partial class RenderPipelineManager
    {
        public static event Action<ScriptableRenderContext, Camera> beginCameraRendering;
        public static extern RenderPipeline currentPipeline { get; }
    }

    public partial struct AsyncGPUReadbackRequest
    {
        public extern bool hasError { get; }
        public extern Unity.Collections.NativeArray<T> GetData<T>(int layer = 0) where T : struct;
    }

    public partial class CommandBuffer
    {
        public extern void BeginSample(Unity.Profiling.ProfilerMarker marker);
        public extern void EndSample(Unity.Profiling.ProfilerMarker marker);
        public extern void RequestAsyncReadback(GraphicsBuffer src, int size, int offset, Action<AsyncGPUReadbackRequest> callback);
        public extern string name { get; set; }
        public extern void Clear();
        public extern void Release();
        public extern void SetBufferData(GraphicsBuffer buffer, Array data, int managedBufferStartIndex, int graphicsBufferStartIndex, int count);
        public extern void SetComputeBufferParam(ComputeShader computeShader, int kernelIndex, int nameID, GraphicsBuffer buffer);
        public extern void SetComputeConstantBufferParam(ComputeShader computeShader, int nameID, GraphicsBuffer buffer, int offset, int size);
        public extern void SetComputeIntParams(ComputeShader computeShader, int nameID, params int[] values);
        public extern void DispatchCompute(ComputeShader computeShader, int kernelIndex, int threadGroupsX, int threadGroupsY, int threadGroupsZ);
        public extern void IssuePluginEventAndData(IntPtr callback, int eventID, IntPtr data);
        public extern void SetGlobalBuffer(int nameID, GraphicsBuffer value);
        public extern void SetGlobalVectorArray(int nameID, Vector4[] values);
    }
}
