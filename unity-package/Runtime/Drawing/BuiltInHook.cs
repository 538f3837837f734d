using UnityEngine;
using UnityEngine.Rendering;

namespace Mote
{
    /// <summary>Draws pictures for the Built-in pipeline. No other pipeline raises this event.</summary>
    internal static class BuiltInHook
    {
        static CommandBuffer commands;

        public static void Start() => Camera.onPreRender += Draw;

        public static void Stop()
        {
            Camera.onPreRender -= Draw;
            commands?.Release();
            commands = null;
        }

        // A buffer added to the camera would be replayed for each eye, and a plan must run once.
        static void Draw(Camera camera)
        {
            // The left eye's picture has both.
            if (camera.stereoEnabled && camera.stereoActiveEye == Camera.MonoOrStereoscopicEye.Right || !MoteDrawing.Wants(camera))
                return;
            commands = commands ?? new CommandBuffer { name = "Mote" };
            commands.Clear();
            Eyes eyes = Eyes.Of(camera, camera.scaledPixelWidth, camera.scaledPixelHeight);
            eyes.Samples = SamplesOf(camera);
            MoteDrawing.Draw(camera, eyes, commands);
            Graphics.ExecuteCommandBuffer(commands);
        }

        static int SamplesOf(Camera camera)
        {
            if (!camera.allowMSAA || camera.actualRenderingPath != RenderingPath.Forward)
                return 1;
            return camera.targetTexture != null ? camera.targetTexture.antiAliasing : QualitySettings.antiAliasing;
        }
    }
}
