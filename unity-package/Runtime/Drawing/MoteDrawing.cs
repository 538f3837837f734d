using System.Collections.Generic;
using Mote.Native;
using UnityEngine;
using UnityEngine.Rendering;

namespace Mote
{
    /// <summary>
    /// A camera's frame. Before it culls, the composite is submitted. Then the pipeline's hook, which
    /// knows the final matrices, calls <see cref="Draw"/> ahead of every pass that shows the picture.
    /// </summary>
    internal static class MoteDrawing
    {
        const int FramesUntilForgotten = 8;
        const int MissesUntilReported = 5;

        sealed class CameraView
        {
            public Camera Camera;
            public ulong Id;
            public int LastFrame, Misses;
            public bool IsSubmitted;
            public Redrawing Redrawing;
        }

        static readonly List<CameraView> views = new List<CameraView>();
        static PictureRenderer pictures;
        static Composite composite;
        static ulong lastId;
        static bool cannotDraw, nativeHasFailed;

        public static MoteRenderSettings Settings { get; set; }

        /// <summary>False makes Vulkan use compute shaders too, from the next start.</summary>
        public static bool AllowsNative { get; set; } = true;

        public static bool IsNative => pictures != null && pictures.Views.IsNative;

        public static MoteFrameStats LastStats { get; private set; }

        /// <summary>Whether the last picture of some camera is out of date, or another would show more or be sharper.</summary>
        public static bool WantsFrame { get; set; }

        /// <summary>Raised before a camera culls, if it has clouds to draw.</summary>
        public static event System.Action<Camera> Submitted;

        public static T Load<T>(string name) where T : Object
        {
            T asset = Resources.Load<T>("Mote/" + name);
            if (asset == null)
                throw new MoteException(MoteResult.NotFound, "the shader " + name + " is missing. Reimport the Mote package.");
            return asset;
        }

        public static void Start()
        {
            Camera.onPreCull += Submit;
            RenderPipelineManager.beginCameraRendering += Submit;
            BuiltInHook.Start();
        }

        public static void Stop()
        {
            Camera.onPreCull -= Submit;
            RenderPipelineManager.beginCameraRendering -= Submit;
            BuiltInHook.Stop();
            pictures?.Destroy();
            composite?.Destroy();
            pictures = null;
            composite = null;
            cannotDraw = nativeHasFailed = false;
            views.Clear();
        }

        public static void Tick()
        {
            if (pictures == null)
                return;
            if (nativeHasFailed && IsNative)
            {
                pictures.Destroy();
                pictures = null;
                return;
            }
            pictures.ReleaseRetired();
            // A camera that is no longer drawn must not keep clouds from settling. Play mode restarts the count.
            for (int i = views.Count - 1; i >= 0; i--)
            {
                if (views[i].Camera == null || System.Math.Abs(Time.frameCount - views[i].LastFrame) > FramesUntilForgotten)
                {
                    pictures.Forget(views[i].Id);
                    views.RemoveAt(i);
                }
            }
        }

        /// <summary>Whether a hook should draw for this camera.</summary>
        public static bool Wants(Camera camera) => pictures != null && Find(camera)?.IsSubmitted == true;

        /// <summary>Records the drawing of a camera's picture. The commands must be run once, and in order.</summary>
        public static void Draw(Camera camera, Eyes eyes, CommandBuffer commands)
        {
            if (!Wants(camera) || eyes.Width <= 0 || eyes.Height <= 0)
                return;
            CameraView known = Find(camera);
            known.Misses = 0;
            // HDRP culls for several cameras before it draws any.
            Sight.TurnTo(camera);
            MoteView view = eyes.ToNative(camera, known.Id);
            MoteFrame frame = default(MoteFrame);
            try
            {
                if (Settings != null)
                    Settings.Apply(pictures.Views);
                frame = pictures.Draw(view, commands);
                LastStats = pictures.Views.Stats(view.id);
                WantsFrame |= known.Redrawing.IsWorthwhile(view, LastStats);
            }
            catch (MoteException error) when (error.Result == MoteResult.Gpu && IsNative)
            {
                nativeHasFailed = true;
                MoteRuntime.ReportOnce("drawing goes on with Unity's compute shaders, since " + error.Message, LogType.Warning);
            }
            catch (MoteException error)
            {
                MoteRuntime.ReportOnce(error.Message);
            }
            composite.Bind(commands, pictures.Picture, view, frame, eyes);
        }

        static CameraView Find(Camera camera)
        {
            foreach (CameraView view in views)
            {
                if (ReferenceEquals(view.Camera, camera))
                    return view;
            }
            return null;
        }

        static void Submit(ScriptableRenderContext context, Camera camera) => Submit(camera);

        static void Submit(Camera camera)
        {
            if (camera.cameraType == CameraType.Preview || !CanDraw())
                return;
            CameraView view = Find(camera);
            if (view == null)
            {
                // The shader compares ids as floats.
                lastId = lastId % (1 << 24) + 1;
                views.Add(view = new CameraView { Camera = camera, Id = lastId });
            }
            view.LastFrame = Time.frameCount;
            Sight.Viewer = camera;
            Bounds bounds;
            // A wireframe would show only the quad's edges, and HDRP runs no custom pass for one.
            int layer = FindClouds(GL.wireframe ? 0 : camera.cullingMask, out bounds);
            view.IsSubmitted = layer >= 0;
            if (!view.IsSubmitted)
            {
                pictures.Forget(view.Id);
                return;
            }
            composite.Submit(camera, view.Id, bounds, layer);
            Submitted?.Invoke(camera);
            if (++view.Misses == MissesUntilReported && camera.cameraType != CameraType.Reflection)
                MoteRuntime.ReportOnce(WhyNoHookRuns());
        }

        /// <summary>Gives the bounds of the clouds in a mask, and returns the layer of one of them or -1.</summary>
        static int FindClouds(int mask, out Bounds bounds)
        {
            int layer = -1;
            bounds = default(Bounds);
            for (int i = 0; i < MoteRuntime.Clouds.Count; i++)
            {
                MoteCloud cloud = MoteRuntime.Clouds[i];
                cloud.Sync();
                if ((cloud.DrawnLayer & mask) == 0 || cloud == null)
                    continue;
                if (layer < 0)
                {
                    layer = cloud.gameObject.layer;
                    bounds = cloud.SyncedBounds;
                }
                bounds.Encapsulate(cloud.SyncedBounds);
            }
            return layer;
        }

        static bool CanDraw()
        {
            if (pictures != null || cannotDraw)
                return !cannotDraw;
            try
            {
                if (!SystemInfo.supportsComputeShaders)
                    throw new MoteException(MoteResult.Unsupported, "this graphics API has no compute shaders. Use Direct3D 11 or 12, Metal or Vulkan.");
                composite = composite ?? new Composite();
                pictures = new PictureRenderer(AllowsNative && !nativeHasFailed);
                Composite.BindNothingYet(pictures.Picture);
                if (Settings != null)
                    Settings.Invalidate();
            }
            catch (MoteException error)
            {
                cannotDraw = true;
                MoteRuntime.ReportOnce(error.Message);
            }
            return !cannotDraw;
        }

        static string WhyNoHookRuns()
        {
            string pipeline = RenderPipelineManager.currentPipeline?.GetType().Name ?? "";
            if (pipeline.Contains("Universal"))
                return "clouds are not drawn, since a camera's URP renderer is not running Mote's pass. Give the camera a Universal Renderer.";
            if (pipeline.Contains("HDRender"))
                return "clouds are not drawn, since HDRP is not running Mote's custom pass. Tick Custom Pass in the HDRP asset and the camera's frame settings, and keep the Default layer in its Volume Mask.";
            return "clouds are not drawn by this render pipeline. Use Built-in, URP or HDRP.";
        }
    }
}
