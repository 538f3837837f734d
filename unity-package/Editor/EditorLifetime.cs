using UnityEditor;
using UnityEngine;

namespace Mote.Editing
{
    /// <summary>Keeps clouds loading and refining outside play mode, and frees what is native before it would be orphaned.</summary>
    internal static class EditorLifetime
    {
        [InitializeOnLoadMethod]
        static void Install()
        {
            EditorApplication.update += Update;
            EditorApplication.quitting += MoteRuntime.Stop;
            AssemblyReloadEvents.beforeAssemblyReload += BeforeReload;
            EditorApplication.playModeStateChanged += state =>
            {
                // Even where the project reloads neither its domain nor its scene, play starts as a player does, and its edits end with it.
                if (state == PlayModeStateChange.ExitingEditMode || state == PlayModeStateChange.EnteredEditMode)
                    MoteRuntime.Stop();
            };
        }

        static void BeforeReload()
        {
            try
            {
                foreach (MoteCloud cloud in MoteRuntime.Clouds)
                {
                    if (Application.isPlaying && cloud != null && cloud.IsOpen && !cloud.IsPiece)
                        cloud.StoreEdits();
                }
            }
            finally
            {
                MoteRuntime.Stop();
            }
        }

        static void Update()
        {
            if (Application.isPlaying || MoteRuntime.Clouds.Count == 0)
                return;
            int open = OpenClouds();
            MoteRuntime.Tick();
            if (!MoteDrawing.WantsFrame && open == OpenClouds())
                return;
            MoteDrawing.WantsFrame = false;
            EditorApplication.QueuePlayerLoopUpdate();
            SceneView.RepaintAll();
        }

        static int OpenClouds()
        {
            int count = 0;
            foreach (MoteCloud cloud in MoteRuntime.Clouds)
                count += cloud.IsOpen ? 1 : 0;
            return count;
        }
    }
}
